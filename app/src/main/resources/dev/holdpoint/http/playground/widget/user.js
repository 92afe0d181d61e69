// The person at the widget: whoever the host page's token names, or a visitor if it gives none.
import { ApiError, randomId, replyOrder, sleep, within } from "../common/api.js";
import { claimsOf, shortHash } from "../common/identity.js";
import { getItem, setItem } from "../common/storage.js";
import { askHost } from "./host.js";

const TOKEN_TIMEOUT_MS = 4000;
const MAX_REFUSALS = 3;

/** What stays the same when a token is renewed. An API key is never renewed, so it stands for itself. */
function subjectOf(token) {
  const { iss, sub, tid, oid } = claimsOf(token);
  // Entra's `sub` differs between a user's applications, and its `oid` does not.
  if (oid) return `${tid} ${oid}`;
  return sub ? `${iss} ${sub}` : token;
}

/** A name for a user's entries in storage. */
const idOf = (token) => (token ? shortHash(subjectOf(token)) : "visitor");

/**
 * The sign-in for an `Api`. A frame serves only the first user that the host names. If the host names another, this
 * emits "replaced" and lets no further request go, so nothing of one user's is sent or shown as another's.
 */
export class User extends EventTarget {
  /** Null until the host has first answered. */
  id = null;
  #secret = getItem("visitor") ?? randomId();
  #isReplaced = false;
  #order = replyOrder();
  /** Any request's answer serves all who wait, so that a `token()` that is slower than the time-out still works. */
  #next = Promise.withResolvers();

  constructor() {
    super();
    setItem("visitor", this.#secret);
  }

  /** Asks the host, and throws a transient error if it fails or does not answer. */
  async headers() {
    const isLatest = this.#order();
    const answered = this.#next.promise;
    const asked = askHost("token").then(
      (token) => (isLatest() && this.#accept(token ? String(token) : null), answered),
      () => null,
    );
    const headers = await within(TOKEN_TIMEOUT_MS, Promise.race([answered, asked]), null);
    if (!headers) throw new ApiError(0, { detail: "This page has not said who you are." });
    return headers;
  }

  #accept(token) {
    this.id ??= idOf(token);
    if (this.#isReplaced) return;
    if (this.id !== idOf(token)) {
      this.#isReplaced = true;
      this.dispatchEvent(new Event("replaced"));
      return;
    }
    this.#next.resolve(token ? { Authorization: `Bearer ${token}` } : { "Holdpoint-Visitor": this.#secret });
    this.#next = Promise.withResolvers();
  }

  /** A refused token may have just expired, and the host may renew it at any time, so its refusal is never final. */
  async retry(sent, refusals) {
    if (!sent.Authorization) return false;
    if (refusals >= MAX_REFUSALS) throw new ApiError(0, { detail: "Your sign-in on this page was not accepted." });
    await sleep(250 * refusals);
    return true;
  }
}
