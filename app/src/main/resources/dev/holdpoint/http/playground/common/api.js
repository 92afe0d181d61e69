// A client for the server's public API. Paths are relative, so the pages work behind a proxy that adds a prefix.
import { keepDigits, tryParseJson } from "./format.js";

const MAX_POST_ATTEMPTS = 20;
/** A request on a dead connection never fails by itself. */
const REQUEST_TIMEOUT_MS = 20_000;
/** Three of the server's default keep-alive intervals. */
const STREAM_SILENCE_MS = 45_000;

/** A failed request. `status` is 0 if the server could not be reached. */
export class ApiError extends Error {
  #isFromServer;

  constructor(status, body) {
    const detail = Array.isArray(body?.detail) ? body.detail[0].msg : body?.detail;
    super(detail ?? (status ? `The server answered ${status}.` : "The server cannot be reached."));
    this.status = status;
    this.code = body?.code;
    this.#isFromServer = detail !== undefined;
  }

  /** Whether the same request may succeed later. A proxy with nothing behind it may answer 404 with a page of its own. */
  get isTransient() {
    return [0, 408].includes(this.status) || this.status > 501 || (this.status === 404 && !this.isGone);
  }

  /** Whether the server itself said that there is no such thing, which an outage never does. */
  get isGone() {
    return this.status === 404 && this.#isFromServer;
  }
}

export const randomId = () =>
  Array.from(crypto.getRandomValues(new Uint8Array(16)), (byte) => byte.toString(16).padStart(2, "0")).join("");

export const query = (values) => new URLSearchParams(Object.entries(values).filter(([, value]) => value));

export const sleep = (millis) => new Promise((resolve) => setTimeout(resolve, millis));

/** Settles as `promise` does, or with `fallback` if that takes longer than `millis`. */
export function within(millis, promise, fallback) {
  let timer;
  const late = new Promise((resolve) => (timer = setTimeout(resolve, millis, fallback)));
  return Promise.race([promise, late]).finally(() => clearTimeout(timer));
}

/**
 * Runs `task` until it succeeds, fails for good or the signal aborts. `waiting` gets each transient error, so that the
 * page can say why it waits.
 */
export async function untilReachable(signal, task, waiting = () => {}) {
  for (let delay = 500; ; delay = Math.min(delay * 2, 5000)) {
    try {
      return await task();
    } catch (error) {
      if (!error.isTransient || signal.aborted) throw error;
      waiting(error);
    }
    await sleep(delay);
    signal.throwIfAborted();
  }
}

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

  /**
   * `signIn.headers(sender)` gives the authentication headers. A write passes the `signIn.id` of whoever made it, and must
   * never get another person's headers. After a 401, `signIn.retry(sent, refusals)` says whether to try again. Either may
   * throw a transient ApiError, which callers then treat like any outage.
   */
  constructor(signIn) {
    this.#signIn = signIn;
  }

  /** Identifies who is signed in now. */
  get user() {
    return this.#signIn.id;
  }

  /** Returns what `read` makes of a successful response. The time-out covers `read`, but not a sign-in. */
  async #send(path, { signal, headers, sender, ...options }, read) {
    for (let refusals = 1; ; refusals++) {
      const signedIn = await this.#signIn.headers(sender);
      const timeout = new AbortController();
      const timer = setTimeout(() => timeout.abort(), REQUEST_TIMEOUT_MS);
      let error;
      try {
        const response = await fetch(path, {
          ...options,
          cache: "no-store",
          headers: { ...signedIn, ...headers },
          signal: AbortSignal.any([timeout.signal, signal ?? timeout.signal]),
        });
        if (response.ok) return await read(response);
        error = new ApiError(response.status, tryParseJson(await response.text()));
      } catch {
        error = new ApiError(0);
      } finally {
        clearTimeout(timer);
      }
      if (error.status !== 401 || !(await this.#signIn.retry(signedIn, refusals))) throw error;
    }
  }

  async #json(path, options = {}) {
    const body = tryParseJson(await this.#send(path, options, (response) => response.text()), keepDigits);
    if (body === undefined) throw new ApiError(0);
    return body;
  }

  get(path) {
    return this.#json(path);
  }

  /** Fetches a file, however long its body takes. One that breaks off is an error, and never a shorter file. */
  async download(path) {
    const response = await this.#send(path, {}, (begun) => begun);
    return response.blob().catch(() => {
      throw new ApiError(0);
    });
  }

  /** Fetches every page of a list, and returns the items. */
  async all(path, member = "data", after = null) {
    const items = [];
    for (let page; !page || page.has_more;) {
      page = await this.get(
        `${path}${path.includes("?") ? "&" : "?"}${query({ limit: 100, after: page?.last_id ?? after })}`,
      );
      items.push(...page[member]);
    }
    return items;
  }

  delete(path) {
    return this.#json(path, { method: "DELETE", sender: this.user });
  }

  post(path, body = {}) {
    return this.postText(path, JSON.stringify(body));
  }

  /** Makes one attempt, as the `user` that `sender` names. The server applies all attempts with the same `key` only once. */
  postOnce(path, body, sender, key = randomId()) {
    const headers = { "Content-Type": "application/json", "Idempotency-Key": key };
    return this.#json(path, { method: "POST", headers, sender, body: JSON.stringify(body) });
  }

  /**
   * Retries transient failures under one idempotency key, so that a turn or an answer is applied only once. `waiting` gets
   * each error that is retried. The attempts are limited, except for as long as `persists` returns true.
   */
  async postText(path, body, waiting = () => {}, persists = () => false) {
    const sender = this.user;
    const headers = { "Content-Type": "application/json", "Idempotency-Key": randomId() };
    for (let attempt = 1; ; attempt++) {
      try {
        return await this.#json(path, { method: "POST", headers, sender, body });
      } catch (error) {
        if (!error.isTransient || (attempt >= MAX_POST_ATTEMPTS && !persists())) throw error;
        waiting(error);
        await sleep(1000);
      }
    }
  }

  /**
   * Streams the server-sent events of a run's latest turn, from the start of that turn. It also ends if the connection
   * goes silent, so the caller must look at the run again afterwards.
   */
  async *events(run, signal) {
    const reader = (await this.#send(`runs/${run}/stream`, { signal }, (response) => response.body))
      .pipeThrough(new TextDecoderStream())
      .getReader();
    for (let rest = ""; ;) {
      const { value, done } = await within(STREAM_SILENCE_MS, reader.read(), { done: true }).catch(() => {
        throw new ApiError(0);
      });
      if (done) return reader.cancel();
      const lines = (rest + value).split("\n");
      rest = lines.pop();
      for (const line of lines) if (line.startsWith("data:")) yield JSON.parse(line.slice("data:".length));
    }
  }
}
