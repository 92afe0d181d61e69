// The chat pane: a transcript and a message box. The playground and the widget both use it.
import { announce, h, problem, show, showEach, singleClick } from "../common/dom.js";
import { questionCards } from "../common/question.js";
import { pendingMessage } from "./message.js";
import { liveReply, turnView } from "./turn.js";

const SCROLL_MARGIN = 120;
const EXAMPLE_LENGTH = 90;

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
    { role: "log", "aria-label": "Conversation", "aria-live": "off", tabindex: 0 },
    intro,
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
    retry: async (turn) => !conversation.busy && conversation.retry(turn, metadata),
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
   * The position to scroll to: the bottom, unless that would hide the start of the reply. With an open question it is
   * always the bottom.
   */
  function scrollTarget() {
    const end = scroller.scrollHeight - scroller.clientHeight;
    if (pending.firstChild) return end;
    const reply = (live.firstChild ? live : turns.lastChild)?.querySelector(".reply");
    const asks = !live.firstChild && turns.lastChild?.querySelector(".question[data-status=open]");
    return reply && !asks ? Math.min(end, reply.offsetTop - SCROLL_MARGIN / 2) : end;
  }

  function draw() {
    const follows = Math.abs(scroller.scrollTop - scrollTarget()) < SCROLL_MARGIN;
    const hadFocus = scroller.contains(document.activeElement) || document.activeElement === stop;
    const { latest, sending, syncError, busy } = conversation;
    shown = latest;
    const running = latest?.status === "in_progress";
    intro.hidden = !conversation.loaded || Boolean(latest || sending);
    showEach(
      turns,
      entries(conversation.turns),
      ({ turn }) => turn.id,
      (entry) => turnView(conversation, entry, view),
    );
    show(live, running && h("div.reply", {}, liveReply(conversation)));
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
    announceReply(latest);
  }

  conversation.addEventListener("change", () => {
    cancelAnimationFrame(frame);
    frame = requestAnimationFrame(draw);
  });
  outbox.addEventListener("draft", () => (box.value = outbox.draft));
  box.value = outbox.draft;
  show(intro, welcome(agent, heading, send));
  draw();
  return { element: h("section.chat-pane", {}, scroller, notice, form), focus: () => box.focus() };
}
