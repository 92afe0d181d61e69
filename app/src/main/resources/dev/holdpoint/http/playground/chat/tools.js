// What a run did besides talking: its tool calls, and what may have happened before it was stopped.
import { copyButton, h, pill } from "../common/dom.js";
import { indentJson } from "../common/format.js";

const allOf = new Intl.ListFormat("en");

/** A failure is open from the start, since the agent's reply may pass over it. */
export const toolRun = (run) =>
  h(
    "details.tool",
    { open: run.failed },
    h(
      "summary",
      {},
      h("code", {}, run.name),
      run.server_label && h("span.muted", {}, ` on ${run.server_label}`),
      " ",
      run.failed ? pill("error", "failed") : pill("complete", "done"),
    ),
    h("p.muted", {}, "Arguments"),
    h("pre.plain", { tabindex: 0 }, indentJson(run.arguments)),
    h("p.muted", {}, run.failed ? "Error" : "Result"),
    h("pre.plain", { tabindex: 0 }, indentJson(run.result)),
    copyButton(run.failed ? "Copy the error" : "Copy the result", () => run.result),
  );

/** Each question once, in its latest state. */
function approvals(turns) {
  const questions = new Map(turns.flatMap((turn) => turn.questions.map((question) => [question.id, question])));
  return [...questions.values()].filter(({ kind, answer }) => kind === "yes_no" && answer);
}

/** The approved calls of a run's turns that have no result. */
function unfinishedCalls(turns) {
  const finished = turns.flatMap((turn) => turn.actions.tool_runs);
  const calls = approvals(turns).filter(({ type }) => type === "tool_approval");
  return calls.flatMap(({ payload: { name, arguments: given } }) => {
    const i = finished.findIndex((run) => run.name === name && indentJson(run.arguments) === indentJson(given));
    if (i >= 0) finished.splice(i, 1);
    return i < 0 ? [name] : [];
  });
}

/** Whether a run did, or may have done, something that a second run would do again. */
export const mayHaveActed = (turns) =>
  approvals(turns).length > 0 ||
  turns.some(({ actions }) => actions.effects || actions.unconfirmed || actions.tool_runs.length);

/** A stop cannot call back a request that is on its way, so this never says that something was not done. */
export function stopNotice(turns) {
  const names = [...new Set(unfinishedCalls(turns))];
  const doubt = names.length
    ? `The approved call to ${allOf.format(names)} may already have been sent, and its result is unknown.`
    : turns.at(-1).actions.unconfirmed
      ? "An action was under way, and may have been carried out."
      : approvals(turns).some(({ type }) => type !== "tool_approval") && "What was approved may have been carried out.";
  return doubt
    ? h("p.caution", {}, h("strong", {}, "Stopped. "), doubt, " Check before you try again.")
    : h("p.muted", {}, "Stopped. Anything that the agent had already done is not undone.");
}
