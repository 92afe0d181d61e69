// One turn: what the person said, and what the agent replied or asked.
import { announce, h, link, singleClick } from "../common/dom.js";
import { setItem, getItem } from "../common/storage.js";
import { fieldList, waitLine } from "../common/format.js";
import { userMessage } from "./message.js";
import { replyView, withoutQuestions } from "./reply.js";
import { stopNotice, toolRun } from "./tools.js";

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

/** Only a failed run goes on where it stopped. A run that succeeded has nothing to retry. */
const RETRY = {
  error: ["Retry", "Continues from the last good step"],
  cancelled: ["Retry", "Starts again from your first message"],
  complete: ["Send again", "Starts a new run with the same message"],
};

function retryButton(turn, action) {
  const [label, title] = RETRY[turn.run_status];
  return h("button.quiet", { title, onclick: singleClick(action) }, label);
}

/**
 * `attempt` wraps an action so that its failure is shown. `retry` is the action for the last turn, `extras` gives
 * further buttons, and `card` gives a question's card.
 */
export function turnView(conversation, { turn, showsInput, questions, isLast }, { attempt, retry, extras, card }) {
  const ended = !["running", "interrupted", "waiting"].includes(turn.run_status);
  const text = withoutQuestions(turn);
  const running = turn.status === "in_progress";
  return h(
    "article.turn",
    {},
    showsInput && turn.input.map(({ content }) => userMessage(content)),
    !running && turn.actions.tool_runs.map(toolRun),
    !running && text && h("div.reply", {}, replyView(conversation, turn, text)),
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
      (turn.run_status === "cancelled" ? stopNotice(conversation.turnsOf(turn)) : h("p.problem", {}, turn.error)),
    (ended || (isLast && !running)) &&
      h(
        "div.actions",
        {},
        turn.run_status === "complete" && feedback(conversation, turn, attempt),
        isLast &&
          ended &&
          retryButton(
            turn,
            attempt(() => retry(turn)),
          ),
        extras(turn),
      ),
  );
}
