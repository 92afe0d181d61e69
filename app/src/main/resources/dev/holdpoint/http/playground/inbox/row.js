// A question's row in the inbox: who asks, and what for.
import { h } from "../common/dom.js";
import { argumentsOf, isObject, labelledEntries, relativeTime, requesterOf, title } from "../common/format.js";
import { outcome } from "../common/outcome.js";
import { tally } from "../common/votes.js";

const MAX_LENGTH = 240;

const pairs = (object) =>
  labelledEntries(object).flatMap(([, value, label]) =>
    isObject(value) ? pairs(value) : `${label}: ${typeof value === "string" ? value : JSON.stringify(value)}`,
  );

/** A tool's calls all have much the same prompt, and differ in their arguments. */
export function gist({ type, prompt, payload }) {
  const given = type === "tool_approval" && payload && argumentsOf(payload);
  return (given ? `${payload.name} · ${pairs(given).join(", ")}` : (prompt ?? "")).slice(0, MAX_LENGTH);
}

function standing(question) {
  if (question.status !== "open") return [outcome(question)];
  return [
    tally(question),
    question.expires_at && ["expires ", relativeTime(question.expires_at)],
    !question.may_answer && "waits for others",
  ];
}

export const rowContents = (question) => [
  h(
    "span.line",
    {},
    h("strong.clip", {}, requesterOf(question) ?? title(question.type)),
    h("small.muted", {}, relativeTime(question.settled_at ?? question.created_at)),
  ),
  h("span.gist", {}, gist(question)),
  h(
    "small.muted",
    {},
    [requesterOf(question) && title(question.type), question.agent, ...standing(question)]
      .filter(Boolean)
      .map((part, i) => [i > 0 && " · ", part]),
  ),
];
