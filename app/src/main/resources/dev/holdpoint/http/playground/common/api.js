// A client for the server's public API. Paths are relative, so the pages work behind a proxy that adds a prefix.
import { keepDigits, tryParseJson } from "./format.js";

const MAX_POST_ATTEMPTS = 20;

/** A failed request. `status` is 0 if the server could not be reached. */
export class ApiError extends Error {
  constructor(status, body) {
    const detail = Array.isArray(body?.detail) ? body.detail[0].msg : body?.detail;
    super(detail ?? (status ? `The server answered ${status}.` : "The server cannot be reached."));
    this.status = status;
    this.code = body?.code;
  }

  get isTransient() {
    return this.status === 0 || this.status > 501;
  }
}

export const randomId = () =>
  Array.from(crypto.getRandomValues(new Uint8Array(16)), (byte) => byte.toString(16).padStart(2, "0")).join("");

export const query = (values) => new URLSearchParams(Object.entries(values).filter(([, value]) => value));

export const sleep = (millis) => new Promise((resolve) => setTimeout(resolve, millis));

/** Runs `task` now, and then every `millis` while the page is visible, until the signal aborts. */
export async function poll(signal, millis, task) {
  for (await task(); !signal.aborted;) {
    await sleep(millis);
    if (!document.hidden && !signal.aborted) await task();
  }
}

/**
 * Detects replies that arrive out of order. Call the returned function when sending a request. It gives a check to call
 * once the request has ended, which is false if a later request has already ended.
 */
export function replyOrder() {
  let [sent, newest] = [0, 0];
  return () => {
    const sequence = ++sent;
    return () => (newest = Math.max(newest, sequence)) === sequence;
  };
}

export class Api {
  #signIn;

  /** `signIn.headers()` gives the authentication headers. After a 401, `signIn.retry()` says whether to try again. */
  constructor(signIn) {
    this.#signIn = signIn;
  }

  async #send(path, options = {}) {
    for (;;) {
      const signedIn = await this.#signIn.headers();
      const response = await fetch(path, {
        ...options,
        cache: "no-store",
        headers: { ...signedIn, ...options.headers },
      }).catch(() => {
        throw new ApiError(0);
      });
      if (response.ok) return response;
      const error = new ApiError(response.status, tryParseJson(await response.text()));
      if (error.status !== 401 || !(await this.#signIn.retry(signedIn))) throw error;
    }
  }

  async #json(path, options) {
    const response = await this.#send(path, options);
    const body = tryParseJson(await response.text().catch(() => ""), keepDigits);
    if (body === undefined) throw new ApiError(0);
    return body;
  }

  get(path) {
    return this.#json(path);
  }

  /** Fetches every page of a list, and returns the items. */
  async all(path, member = "data", after = null) {
    const items = [];
    for (let page; !page || page.has_more;) {
      page = await this.get(`${path}?${query({ limit: 100, after: page?.last_id ?? after })}`);
      items.push(...page[member]);
    }
    return items;
  }

  delete(path) {
    return this.#json(path, { method: "DELETE" });
  }

  post(path, body = {}) {
    return this.postText(path, JSON.stringify(body));
  }

  /** Retries transient failures under one idempotency key, so that a turn or an answer is applied only once. */
  async postText(path, body) {
    const headers = { "Content-Type": "application/json", "Idempotency-Key": randomId() };
    for (let attempt = 1; ; attempt++) {
      try {
        return await this.#json(path, { method: "POST", headers, body });
      } catch (error) {
        if (!error.isTransient || attempt === MAX_POST_ATTEMPTS) throw error;
        await sleep(1000);
      }
    }
  }

  /** Streams the server-sent events of a run's latest turn, from the start of that turn. */
  async *events(run, signal) {
    const reader = (await this.#send(`runs/${run}/stream`, { signal })).body
      .pipeThrough(new TextDecoderStream())
      .getReader();
    for (let rest = ""; ;) {
      const { value, done } = await reader.read().catch(() => {
        throw new ApiError(0);
      });
      if (done) return;
      const lines = (rest + value).split("\n");
      rest = lines.pop();
      for (const line of lines) if (line.startsWith("data:")) yield JSON.parse(line.slice("data:".length));
    }
  }
}
