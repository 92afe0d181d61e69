// One session's turns, synchronised with the server.
import { ApiError, sleep } from "../common/api.js";
import { Outbox } from "./outbox.js";

const POLL_INTERVAL_MS = 2000;
const RECONNECT_DELAY_MS = 700;
const UNSEEN_QUESTION = "The agent has asked a new question, so your message was not sent.";

const nothingYet = () => ({ text: "", written: {}, tools: [] });
const openQuestions = (turn) => turn?.questions.filter((question) => question.status === "open") ?? [];
/** A paused run can go on with no message from this page. */
const isPaused = (turn) => openQuestions(turn).length > 0 || turn?.run_status === "waiting";

/**
 * Emits "change" when there is something new to show, "step" when the run has advanced in its graph, and "open" when
 * the session has been created.
 */
export class Conversation extends EventTarget {
  turns = [];
  /** The running turn's text and tool calls so far, and what each of its finished nodes wrote. */
  live = nothingYet();
  /** The message that the server has accepted, until its turn appears in `turns`. */
  #accepted = null;
  /** The error from the last refresh or stream, if it failed. The turns may then be out of date. */
  syncError = null;
  loaded;
  #wake = () => {};

  constructor(api, agent, id, signal) {
    super();
    Object.assign(this, { api, agent, id, signal, loaded: !id });
    const courier = { post: (...attempt) => this.#post(...attempt), user: () => api.user };
    this.outbox = new Outbox(this.#name, courier, signal);
    this.outbox.addEventListener("change", () => {
      this.#emit("change");
      if (!this.outbox.message || this.outbox.error) this.wake();
    });
    // Another tab may have continued the conversation.
    addEventListener("focus", () => this.wake(), { signal });
    this.#watch();
  }

  get latest() {
    return this.turns.at(-1);
  }

  get #name() {
    return `${this.agent}.${this.id ?? "new"}`;
  }

  /** The message being sent, until its turn appears in `turns`. That can be before the server's reply does. */
  get sending() {
    const { message } = this.outbox;
    if (!message) return this.#accepted;
    return this.#shows(message) ? null : message;
  }

  #shows({ body, after, text }) {
    const next = this.turns[this.turns.findIndex(({ id }) => id === after) + 1];
    return Boolean(body) && next?.input[0]?.content === text;
  }

  get busy() {
    return Boolean(this.outbox.message ?? this.#accepted) || this.latest?.status === "in_progress";
  }

  #emit(kind) {
    if (!this.signal.aborted) this.dispatchEvent(new Event(kind));
  }

  /** Refreshes from the server now, without waiting for the next poll. */
  wake() {
    this.#wake();
  }

  async #watch() {
    while (!this.signal.aborted) {
      const woken = new Promise((resolve) => (this.#wake = resolve));
      try {
        if (this.id) await this.#refresh();
        if (this.latest?.status === "in_progress") await this.#follow();
        else await (isPaused(this.latest) ? Promise.race([woken, sleep(POLL_INTERVAL_MS)]) : woken);
      } catch (error) {
        this.syncError = error;
        if (error.isGone) this.#forgetSession();
        this.#emit("change");
        await (error.isTransient ? sleep(RECONNECT_DELAY_MS) : woken);
      }
    }
  }

  #forgetSession() {
    Object.assign(this, { id: null, turns: [], loaded: true });
    this.#accepted = null;
    this.outbox.rename(this.#name);
  }

  /** A turn can change until it has ended and its questions are settled, so this refetches from the first such turn. */
  async #refresh() {
    const unsettled = this.turns.findIndex((turn) => turn.status === "in_progress" || openQuestions(turn).length);
    const kept = unsettled < 0 ? this.turns : this.turns.slice(0, unsettled);
    const before = this.latest;
    this.turns = [...kept, ...(await this.api.all(`sessions/${this.id}?include=actions`, "turns", kept.at(-1)?.id))];
    if (this.latest?.id !== before?.id) this.live = nothingYet();
    if (this.turns.some((turn) => turn.id === this.#accepted?.turn)) this.#accepted = null;
    this.outbox.confirm((message) => this.#shows(message));
    Object.assign(this, { syncError: null, loaded: true });
    this.#emit("change");
    if (this.latest?.id !== before?.id || this.latest?.status !== before?.status) this.#emit("step");
  }

  async #follow() {
    const [messages, written, tools] = [[], {}, []];
    for await (const { event, data } of this.api.events(this.latest.id, this.signal)) {
      if (event === "token") messages.push((data.opens ? "" : (messages.pop() ?? "")) + data.content);
      if (event === "restarted") messages.pop();
      if (event === "tool_result") tools.push(data);
      if (event === "node_update") written[data.node] = data.delta;
      this.live = { text: messages.join("\n\n"), written, tools };
      this.#emit("change");
      if (event === "node_update") this.#emit("step");
    }
  }

  /**
   * `shown` is the last turn that was on the screen when the person sent the text, which may no longer be the latest.
   * `metadata` gives further inputs for the agent.
   */
  send(text, shown, metadata) {
    const open = openQuestions(shown);
    const question = open.length === 1 ? open[0].id : undefined;
    return this.outbox.send(text, shown?.id, async (sender) => {
      const body = { input: text, metadata: await metadata(), after: shown?.id, question_id: question };
      if (!this.id) await this.#openSession(sender);
      else if (!question) await this.#refuseUnseenQuestion(shown);
      return body;
    });
  }

  async #openSession(sender) {
    const { id } = await this.api.postOnce("sessions", { graph_id: this.agent }, sender);
    this.id ??= id;
    this.outbox.rename(this.#name);
    this.#emit("open");
  }

  async #post({ text, body, key, sender = null }, isResend, isWanted) {
    const arrived = isResend && !body.after ? await this.#findFirstMessage(text) : null;
    if (!isWanted()) return;
    const turn = (arrived ?? (await this.api.postOnce(`sessions/${this.id}/turns`, body, sender, key))).id;
    if (!this.turns.some(({ id }) => id === turn)) this.#accepted = { text, turn };
  }

  /**
   * The turn that a session's first message began, if it has arrived. It follows no turn, so the
   * server would take it as the answer to any question that has been asked since, such as in another tab.
   */
  async #findFirstMessage(text) {
    const turns = await this.api.all(`sessions/${this.id}`, "turns");
    const arrived = turns.find(({ input }) => input[0]?.content === text);
    if (!arrived && turns.flatMap(openQuestions).length) throw new ApiError(409, { detail: UNSEEN_QUESTION });
    return arrived;
  }

  /**
   * Rejects a message if the agent has asked a question that the user has not seen, since the message would answer it.
   * The server checks this too, but only when the message names the turn that it follows.
   */
  async #refuseUnseenQuestion(shown) {
    const seen = openQuestions(shown).map(({ id }) => id);
    const since = await this.api.all(`sessions/${this.id}`, "turns", shown?.id);
    if (since.flatMap(openQuestions).some(({ id }) => !seen.includes(id))) throw new Error(UNSEEN_QUESTION);
  }

  async stop(turn) {
    // A 409 means that the run has just ended by itself.
    await this.api.post(`runs/${turn.run_id}/cancel`).catch((error) => error.status === 409 || Promise.reject(error));
    this.wake();
  }

  /** The turns of this turn's run. */
  turnsOf(turn) {
    return this.turns.filter(({ run_id }) => run_id === turn.run_id);
  }

  /** The message that began the turn's run. */
  firstMessageOf(turn) {
    return this.turns.find(({ id }) => id === turn.run_id).input[0]?.content ?? "";
  }

  /** Resumes a failed run from its last good step. For any other run, sends its first message again. */
  async retry(turn, metadata) {
    if (turn.run_status !== "error") return this.send(this.firstMessageOf(turn), turn, metadata);
    await this.api.post(`runs/${turn.run_id}/retry`);
    this.wake();
  }
}
