// How a question was settled, and by whom.
import { h } from "./dom.js";
import { readableFields } from "./fields.js";
import { optionLabel, relativeTime } from "./format.js";
import { votesFor } from "./votes.js";

const allOf = new Intl.ListFormat("en");

const isObject = (value) => value !== null && typeof value === "object";

function byWhom({ answer, answered_by: by, rule, votes }) {
  if (rule && by === `rule:${rule}`) return ` by the rule ${rule}`;
  const voters = votesFor(votes, answer).map((vote) => vote.by);
  if (voters.length > 1) return ` by ${allOf.format(voters)}`;
  return by && by !== "anonymous" ? ` by ${by}` : "";
}

/** In one line. */
export function outcome(question) {
  const { status, kind, answer } = question;
  if (status === "cancelled")
    return question.settled_by ? `Cancelled by ${question.settled_by}` : "Cancelled with its run";
  if (status === "superseded") return "Replaced by an edit";
  if (status === "expired") {
    if (answer === null) return "Expired";
    if (kind === "form") return "Expired, and given its default answer";
    return `Expired, and taken as “${kind === "yes_no" ? (answer ? "yes" : "no") : answer}”`;
  }
  const who = byWhom(question);
  if (kind === "yes_no") return (answer ? "Approved" : "Declined") + who + (isObject(answer) ? ", with an update" : "");
  if (kind === "any_message") return `Continued${who}`;
  return kind === "form" ? `Answered${who}` : `Answered${who}: ${kind === "choice" ? optionLabel(answer) : answer}`;
}

/** With the comment, and the fields of a form or an edit, unless a list of votes already shows them. */
export function outcomeView(question) {
  const { status, answer, comment, votes, settled_at } = question;
  const isListed = status === "answered" && votes.length > 1;
  return [
    h(
      "p.outcome.plain",
      {},
      h("strong", {}, outcome(question)),
      " · ",
      relativeTime(settled_at),
      !isListed && comment && `\n“${comment}”`,
    ),
    !isListed && isObject(answer) && readableFields(answer),
  ];
}
