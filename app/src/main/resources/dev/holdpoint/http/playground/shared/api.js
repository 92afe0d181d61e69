// The server's public API. Paths are relative, so the pages also work behind a proxy that adds a prefix.
import { keepDigits, tryParseJson } from "./format.js";

const MAX_POST_ATTEMPTS = 20;

/** `status` is 0 if the server could not be reached. */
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

/** Runs `look` now, and then every so often while the page is visible, until the signal aborts. */
export async function poll(signal, millis, task) {
  for (await task(); !signal.aborted;) {
    await sleep(millis);
    if (!document.hidden && !signal.aborted) await task();
  }
}

/**
 * Orders replies by their requests. Call the result when a request is sent. What that returns says, once the request has
 * succeeded or failed, whether it is still the newest to have done so.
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

  /** `signIn.headers()` gives those that say who is calling. After a 401, `signIn.again()` says whether to try once more. */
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

  /** Every page of a list. */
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

  /** It is sent again under one key while the server is away, so a turn or an answer counts once. */
  async post(path, body = {}) {
    const headers = { "Content-Type": "application/json", "Idempotency-Key": randomId() };
    for (let attempt = 1; ; attempt++) {
      try {
        return await this.#json(path, { method: "POST", headers, body: JSON.stringify(body) });
      } catch (error) {
        if (!error.isTransient || attempt === MAX_POST_ATTEMPTS) throw error;
        await sleep(1000);
      }
    }
  }

  /** The frames of a run's latest turn, from its start. */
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
