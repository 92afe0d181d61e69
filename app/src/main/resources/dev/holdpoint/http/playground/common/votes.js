// Who may answer a question under its rule, and how they have voted.
import { h, singleClick } from "./dom.js";
import { readableFields } from "./fields.js";
import { optionLabel, relativeTime } from "./format.js";

const anyOf = new Intl.ListFormat("en", { type: "disjunction" });

/** Makes equal answers read alike, whatever the order of their fields or the zeros that end a decimal. */
function normalize(_, value) {
  if (JSON.isRawJSON?.(value)) return JSON.rawJSON(value.rawJSON.replace(/\.0+$|(\.\d*[1-9])0+$/, "$1"));
  const isObject = value && typeof value === "object" && !Array.isArray(value);
  return isObject ? Object.fromEntries(Object.entries(value).sort(([a], [b]) => (a < b ? -1 : 1))) : value;
}

export const votesFor = (votes, value) =>
  votes.filter((vote) => JSON.stringify(vote.value, normalize) === JSON.stringify(value, normalize));

/** Only equal answers add up, and a no adds to nothing. */
const agreeing = ({ votes }) =>
  Math.max(0, ...votes.filter(({ value }) => value !== false).map(({ value }) => votesFor(votes, value).length));

/** Such as "1 of 2", or false if one answer is enough. */
export const tally = (question) =>
  question.approvers?.count > 1 && `${agreeing(question)} of ${question.approvers.count}`;

function people({ approvers }) {
  const named = [...(approvers?.users ?? []), ...(approvers?.groups ?? []).map((group) => `anyone in ${group}`)];
  return named.length ? anyOf.format(named) : "anyone with the role approver";
}

export function waitsFor(question) {
  if (!question.approvers) return "Someone with the role approver must answer this. It updates when they do.";
  const missing = question.approvers.count - agreeing(question);
  const more = question.votes.length ? " more" : "";
  return `Waiting for ${missing}${more} ${missing === 1 ? "person" : "people"}: ${people(question)}.`;
}

export function ruleFacts(question) {
  const { rule, approvers, escalated, kind } = question;
  if (!rule) return null;
  const fact = (name, ...words) => [h("dt", {}, name), h("dd", {}, words)];
  return h(
    "dl.rule",
    {},
    fact("Rule", h("code", {}, rule), escalated && ", escalated"),
    approvers && fact("May answer", people(question), ", but not the requester"),
    tally(question) && fact("Votes", tally(question), kind !== "yes_no" && ". They must give the same answer."),
  );
}

function verdict(kind, value) {
  if (kind === "yes_no") return value ? " approved" : " declined";
  return kind === "form" ? " answered" : ` answered: ${kind === "choice" ? optionLabel(value) : value}`;
}

/** One vote, as a list item. If `copy` is given, a button calls it with the vote's value. */
export const voteItem = (kind, { by, value, comment, at }, copy) =>
  h(
    "li",
    {},
    h("p.plain", {}, h("strong", {}, by), verdict(kind, value), h("span.muted", {}, " · ", relativeTime(at))),
    comment && h("p.plain.muted", {}, `“${comment}”`),
    kind === "form" && readableFields(value),
    copy && h("button", { type: "button", onclick: singleClick(() => copy(value)) }, `Start from ${by}’s answer`),
  );
