// The chat pane: a transcript and a message box. The playground and the widget both use it.
import { announce, h, problem, show, showEach, singleClick } from "../common/dom.js";
import { questionCards } from "../common/question.js";
import { getItem, setItem } from "../common/storage.js";
import { pendingMessage } from "./message.js";
import { livePart, liveParts } from "./reply.js";
import { mayHaveActed } from "./tools.js";
import { turnView } from "./turn.js";

const SCROLL_MARGIN = 120;
const EXAMPLE_LENGTH = 90;
const REPEAT_WARNING =
  "This starts a new run with the same message. What the agent has already done is not undone, and may be done a second time. Send it again?";

/**
 * Decides what each turn shows. A repeated question appears only in the last turn that asked it. An accepted answer
 * appears on the question's card, and not also as a user message.
 */
function entries(turns) {
  const lastToAsk = new Map(turns.flatMap((turn) => turn.questions.map(({ id }) => [id, turn])));
  return turns.map((turn, i) => ({
    turn,
    isLast: i === turns.length - 1,
    questions: turn.questions.filter(({ id }) => lastToAsk.get(id) === turn),
    showsInput: !turns[i - 1]?.questions.some(({ id }) => lastToAsk.get(id) === turns[i - 1]),
  }));
}

function syncProblem(error) {
  if (error?.isTransient) return "Reconnecting. What you see here may be out of date.";
  return error?.isGone ? "That conversation is gone. A new message starts another." : (error?.message ?? "");
}

function welcome(agent, heading, send) {
  const brief = (text) =>
    text
      .replace(/```\w*/g, "")
      .replace(/\s+/g, " ")
      .trim()
      .replace(new RegExp(`(.{${EXAMPLE_LENGTH}}).+`), "$1…");
  return h(
    "div.empty",
    {},
    heading,
    h("p", {}, agent.description),
    h(
      "div.examples",
      { role: "group", "aria-label": "Examples to try" },
      agent.examples.map((text) => h("button", { onclick: () => send(text) }, brief(text))),
    ),
  );
}

/** `metadata` supplies extra agent inputs for each message, and `extras` supplies extra buttons for a turn. */
export function chatPane(conversation, agent, { heading, metadata = async () => ({}), extras = () => [] }) {
  const [intro, turns, live, pending, notice] = [h("div"), h("div"), h("div.turn"), h("div"), h("div")];
  const scroller = h(
    "div.transcript",
    { role: "log", "aria-label": "Conversation", "aria-live": "off", tabindex: 0, onscroll: rememberPlace },
    intro,
    h("h2.unseen", {}, "Messages"),
    turns,
    live,
    pending,
  );
  const { outbox } = conversation;
  const box = h("textarea", {
    "aria-label": "Message",
    placeholder: "Message",
    rows: 1,
    onkeydown: sendOnEnter,
    oninput: () => (outbox.draft = box.value),
  });
  const stop = h(
    "button",
    { type: "button", hidden: true, onclick: singleClick(attempt(() => conversation.stop(shown))) },
    "Stop",
  );
  const submit = h("button.primary", {}, "Send");
  const form = h(
    "form.composer",
    { onsubmit: (event) => (event.preventDefault(), send(box.value)) },
    box,
    stop,
    submit,
  );
  const view = {
    attempt,
    extras,
    card: questionCards(conversation.api, { answered: () => conversation.wake() }),
    retry,
  };
  let [failure, announced, frame] = [null, conversation.id ? undefined : null, 0];
  /** The last turn drawn. Actions refer to this turn, because the conversation may be ahead of the screen. */
  let shown;

  function attempt(action) {
    return async (event) => {
      failure = null;
      await action(event).catch((error) => (failure = error));
      draw();
    };
  }

  async function retry(turn) {
    if (conversation.busy) return;
    const repeats = turn.run_status !== "error" && mayHaveActed(conversation.turnsOf(turn));
    if (!repeats || confirm(REPEAT_WARNING)) await conversation.retry(turn, metadata);
  }

  function sendOnEnter(event) {
    if (event.key !== "Enter" || event.shiftKey || event.isComposing) return;
    event.preventDefault();
    form.requestSubmit();
  }

  async function send(text) {
    if (!text.trim() || conversation.busy || !conversation.loaded) return;
    if (text === box.value) outbox.draft = box.value = "";
    box.focus();
    scroller.scrollTop = scrollTarget();
    await attempt(() => conversation.send(text, shown, metadata))();
  }

  function announceReply(turn) {
    if (!conversation.loaded || conversation.busy) return;
    if (announced !== undefined && turn && turn.id !== announced)
      announce(turn.output?.messages[0].content ?? turn.error);
    announced = turn?.id ?? null;
  }

  /**
   * The position to scroll to: the bottom, unless that would hide the start of the reply. With one open question it is
   * always the bottom.
   */
  function scrollTarget() {
    const end = scroller.scrollHeight - scroller.clientHeight;
    if (pending.firstChild) return end;
    const reply = (live.firstChild ? live : turns.lastChild)?.querySelector(".reply");
    const open = live.firstChild ? [] : (turns.lastChild?.querySelectorAll(".question[data-status=open]") ?? []);
    const start = open.length === 1 ? null : (reply ?? open[0]);
    return start ? Math.min(end, start.offsetTop - SCROLL_MARGIN / 2) : end;
  }

  function rememberPlace() {
    if (shown && scroller.isConnected) setItem(`place.${conversation.id}`, `${shown.id} ${scroller.scrollTop}`, false);
  }

  /** Where the person was reading, unless the conversation has gone on since. */
  function restorePlace() {
    const [turn, top] = getItem(`place.${conversation.id}`)?.split(" ") ?? [];
    if (turn === shown.id) scroller.scrollTop = Number(top);
  }

  function draw() {
    const follows = Math.abs(scroller.scrollTop - scrollTarget()) < SCROLL_MARGIN;
    const hadFocus = scroller.contains(document.activeElement) || document.activeElement === stop;
    const { latest, sending, syncError, busy } = conversation;
    const isFirst = !shown && latest;
    shown = latest;
    const running = latest?.status === "in_progress";
    intro.hidden = !conversation.loaded || Boolean(latest || sending);
    showEach(
      turns,
      entries(conversation.turns),
      ({ turn }) => turn.id,
      (entry) => turnView(conversation, entry, view),
    );
    showEach(live, running ? liveParts(conversation) : [], ({ key }) => key, livePart);
    showEach(
      pending,
      sending ? [{ ...sending, problem: outbox.error?.message }] : [],
      () => "pending",
      (message) => pendingMessage(message, outbox),
    );
    stop.hidden = !running;
    submit.hidden = running;
    submit.disabled = busy;
    const message = failure?.message ?? (outbox.notice || syncProblem(syncError));
    if (notice.textContent !== message) show(notice, message && problem({ message }));
    if (hadFocus && (document.activeElement === document.body || (document.activeElement === stop && stop.hidden)))
      box.focus();
    if (follows && intro.hidden) scroller.scrollTop = scrollTarget();
    if (isFirst) restorePlace();
    announceReply(latest);
  }

  conversation.addEventListener("change", () => {
    // From here on the conversation itself says whether the server can be reached.
    if (failure?.isTransient) failure = null;
    cancelAnimationFrame(frame);
    frame = requestAnimationFrame(draw);
  });
  outbox.addEventListener("draft", () => (box.value = outbox.draft));
  box.value = outbox.draft;
  show(intro, welcome(agent, heading, send));
  draw();
  return { element: h("section.chat-pane", {}, scroller, notice, form), focus: () => box.focus() };
}
