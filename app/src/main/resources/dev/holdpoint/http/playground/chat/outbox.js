// A conversation's unsent text: the draft, and the message that is on its way. Both are kept for the tab, so they
// survive a reload.
import { randomId, untilReachable } from "../common/api.js";
import { tryParseJson } from "../common/format.js";
import { getItem, setItem } from "../common/storage.js";

const NOT_SENT = "Your last message was not sent. It is back in the message box.";
const MAY_HAVE_ARRIVED = "That message may have reached the server already. If so, it will appear here.";
const DID_ARRIVE = "That message had reached the server, and is shown above. There is no need to send it again.";

/** Refusals that the server gives only after it has looked for an earlier request with the same idempotency key. */
const provesUnsent = (error) => [404, 409, 413, 422].includes(error.status);

/**
 * @typedef {object} Message
 * @property {string} text
 * @property {string} key its idempotency key
 * @property {string} [sender] who last pressed a button to send it; it is never sent as anyone else
 * @property {string} [after] the turn that it follows
 * @property {object} [body] the request, once it has been posted and so may have arrived
 */

/** Emits "change", and "draft" when it has changed the draft itself. */
export class Outbox extends EventTarget {
  /** @type {Message | null} */
  message = null;
  /** Why `message` has not been delivered. Unless this is transient, it waits for `resume`. */
  error = null;
  /** What became of the last message, if it went back to the draft. */
  notice = "";
  #name;
  #courier;
  #signal;
  /** Sending a withdrawn message again unchanged reuses its key, since it may have arrived. */
  #withdrawn = null;

  /**
   * `courier.post(message, isResend)` makes one attempt to deliver a message that has a body, and `courier.user()` says who
   * is signed in.
   */
  constructor(name, courier, signal) {
    super();
    [this.#name, this.#courier, this.#signal] = [name, courier, signal];
    this.message = this.#stored();
    if (this.message?.body) this.#deliver();
    else if (this.message) this.#returnToDraft(NOT_SENT);
  }

  get draft() {
    return getItem(`unsent.draft.${this.#name}`) ?? "";
  }

  set draft(text) {
    setItem(`unsent.draft.${this.#name}`, text || null, false);
  }

  /** Moves what is stored, when the conversation gains or loses its session. */
  rename(name) {
    const [draft, message] = [this.#signal.aborted ? "" : this.draft, this.#isWanted(this.message) && this.message];
    if (draft) this.draft = "";
    if (message) this.#store(null);
    this.#name = name;
    if (draft) this.draft = draft;
    if (message) this.#store(message);
  }

  /** `prepare(sender)` gives the request's body. It is called again after an outage, until it has succeeded. */
  send(text, after, prepare) {
    const again = this.#withdrawn?.text === text && this.#withdrawn.after === after && this.#withdrawn;
    this.#withdrawn = null;
    this.#store(again || { text, after, key: randomId() });
    return this.resume(prepare);
  }

  /** Sends the message as whoever is signed in now, so only a person's action may call it. */
  resume(prepare) {
    this.message.sender = this.#courier.user();
    return this.#deliver(prepare);
  }

  /** Goes on after the view has been left, for as long as the page is open and nobody withdraws the message. */
  async #deliver(prepare) {
    const { message } = this;
    let mayHaveArrived = false;
    const attempt = async () => {
      mayHaveArrived = Boolean(message.body);
      const body = this.#isWanted(message) && (message.body ?? (await prepare(message.sender)));
      if (!this.#isWanted(message)) return;
      this.#store(Object.assign(message, { body }));
      await this.#courier.post(message, mayHaveArrived, () => this.#isWanted(message));
    };
    this.notice = "";
    this.#report(message, null);
    try {
      await untilReachable(new AbortController().signal, attempt, (error) => this.#report(message, error));
      if (this.#isWanted(message)) this.#store(null);
      if (this.message === message) this.message = null;
      this.dispatchEvent(new Event("change"));
    } catch (error) {
      // The message stays stored for the next view of this conversation.
      if (this.#signal.aborted || this.message !== message) return;
      const isUnknown = message.body && (error.status === 500 || (mayHaveArrived && !provesUnsent(error)));
      if (isUnknown) this.#report(message, error);
      else this.#returnToDraft(error.message);
    }
  }

  /** Stops trying, and puts the text back in the draft. */
  withdraw() {
    if (!this.message) return;
    this.#withdrawn = this.message.body && this.message;
    this.#returnToDraft(this.#withdrawn ? MAY_HAVE_ARRIVED : "");
  }

  /** Ends the doubt about a message whose reply was lost, once the conversation shows it. */
  confirm(hasArrived) {
    if (this.error && this.message && hasArrived(this.message)) {
      this.#store(null);
      this.error = null;
    }
    if (this.#withdrawn && hasArrived(this.#withdrawn)) [this.#withdrawn, this.notice] = [null, DID_ARRIVE];
  }

  #returnToDraft(notice) {
    this.draft = [this.message.text, this.draft].filter(Boolean).join("\n\n");
    this.#store(null);
    Object.assign(this, { notice, error: null });
    for (const kind of ["draft", "change"]) this.dispatchEvent(new Event(kind));
  }

  #report(message, error) {
    if (this.message === message) this.error = error;
    this.dispatchEvent(new Event("change"));
  }

  /** A later view of the conversation may have delivered or withdrawn the message, and signing out removes it. */
  #isWanted(message) {
    return Boolean(message) && this.message === message && this.#stored()?.key === message.key;
  }

  #stored() {
    return tryParseJson(getItem(`unsent.message.${this.#name}`)) ?? null;
  }

  #store(message) {
    this.message = message;
    setItem(`unsent.message.${this.#name}`, message && JSON.stringify(message), false);
  }
}
