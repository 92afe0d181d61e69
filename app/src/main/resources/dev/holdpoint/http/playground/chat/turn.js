// One turn: what the person said, and what the agent replied or asked.
import { announce, h, link, singleClick } from "../common/dom.js";
import { markdown } from "../common/markdown.js";
import { panelsOf, panelsSoFar } from "../common/triage.js";
import { setItem, getItem } from "../common/storage.js";
import { fieldList, waitLine } from "../common/format.js";
import { userMessage } from "./message.js";

const hasPanels = (conversation) => conversation.agent === "oncall_copilot";

function feedback(conversation, turn, attempt) {
  const buttons = [
    ["Helpful", 1],
    ["Not helpful", 0],
  ].map(([words, score]) => {
    const rate = async (event) => {
      await conversation.api.post(`runs/${turn.run_id}/feedback`, { score });
      buttons.forEach((button) => button.setAttribute("aria-pressed", String(button === event.target)));
      setItem(`score.${turn.run_id}`, String(score), false);
      announce("Thank you for the feedback");
    };
    return h(
      "button.quiet",
      { "aria-pressed": String(getItem(`score.${turn.run_id}`) === String(score)), onclick: attempt(rate) },
      words,
    );
  });
  return buttons;
}

export function liveReply(conversation) {
  const { text, written } = conversation.live;
  if (hasPanels(conversation)) return panelsSoFar(written);
  return text ? markdown(text) : h("p.muted.working", {}, "Working");
}

/**
 * `attempt` wraps an action so that its failure is shown. `retry` is the action for the last turn, `extras` gives
 * further buttons, and `card` gives a question's card.
 */
export function turnView(conversation, { turn, showsInput, questions, isLast }, { attempt, retry, extras, card }) {
  const ended = !["running", "interrupted", "waiting"].includes(turn.run_status);
  // When a question is repeated, the reply's text includes its prompt. Cut that off, since the card shows it.
  const again =
    turn.id !== turn.run_id &&
    questions.find(({ prompt }) => turn.text.includes(prompt) && !turn.text.endsWith(prompt));
  const text = again ? turn.text.slice(0, turn.text.lastIndexOf(again.prompt)) : turn.text;
  return h(
    "article.turn",
    {},
    showsInput && turn.input.map(({ content }) => userMessage(content)),
    turn.text &&
      turn.status !== "in_progress" &&
      h("div.reply", {}, (hasPanels(conversation) && panelsOf(turn.text)) || markdown(text, turn.sources)),
    turn.sources?.length > 0 &&
      h(
        "ol.sources",
        { "aria-label": "Sources" },
        turn.sources.map((source) => h("li", { value: source.number }, link(source.url, source.title))),
      ),
    turn.cards?.map((card) => h("section.panel", {}, h("h3", {}, `${card.type} ${card.id}`), fieldList(card.data))),
    questions.map((question) => card(question, text)),
    isLast && turn.waits?.map(waitLine),
    turn.status === "failed" &&
      (turn.run_status === "cancelled" ? h("p.muted", {}, "Stopped.") : h("p.problem", {}, turn.error)),
    (ended || (isLast && turn.status !== "in_progress")) &&
      h(
        "div.actions",
        {},
        turn.run_status === "complete" && feedback(conversation, turn, attempt),
        isLast && ended && h("button.quiet", { onclick: singleClick(attempt(() => retry(turn))) }, "Retry"),
        extras(turn),
      ),
  );
}
