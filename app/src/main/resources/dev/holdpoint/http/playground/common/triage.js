// The on-call copilot's result: one panel for each specialist.
import { copyButton, h, pill } from "./dom.js";
import { tryParseJson } from "./format.js";

const list = (heading, items, each = (item) => item) =>
  items.length > 0 && [
    h("h4", {}, heading),
    h(
      "ul",
      {},
      items.map((item) => h("li", {}, each(item))),
    ),
  ];
const text = (heading, words) => [h("h4", {}, heading), h("p.plain", {}, words)];
const aside = (words) => h("small.muted.plain", {}, words);

const PANELS = {
  triage: [
    "Triage",
    (result) => [
      list("Suspected causes", result.suspected_root_causes, (cause) => [
        `${cause.hypothesis} (${Math.round(cause.confidence * 100)}%)`,
        cause.evidence.map(aside),
      ]),
      list("Do now", result.immediate_actions, (action) => [
        pill(action.priority),
        " ",
        action.step,
        aside(action.owner_role),
      ]),
      list("Missing", result.missing_information, (gap) => [gap.question, aside(gap.why_it_matters)]),
      list("Runbook steps that apply", result.runbook_alignment.matched_steps),
      list("Gaps in the runbook", result.runbook_alignment.gaps),
    ],
  ],
  summary: ["Summary", (result) => [h("p", {}, pill(result.current_status)), h("p.plain", {}, result.what_happened)]],
  comms: [
    "Comms",
    (result) => [
      text("For Slack", result.slack_update),
      copyButton("Copy for Slack", () => result.slack_update),
      text("For stakeholders", result.stakeholder_update),
    ],
  ],
  post_incident_report: [
    "Post-incident report",
    (result) => [
      list("Timeline", result.timeline, (moment) => [moment.event, aside(moment.time)]),
      text("Customer impact", result.customer_impact),
      list("Prevention", result.prevention_actions),
    ],
  ],
};

/** A drawn panel as text to paste into a ticket, with the same headings and lists. */
const asText = (panel) =>
  [...panel.querySelectorAll("h3, h4, p, li")]
    .map(({ tagName, innerText }) => {
      if (tagName === "LI") return `- ${innerText.replace(/\n+/g, "\n  ")}`;
      return tagName === "H4" ? `\n${innerText}` : innerText;
    })
    .join("\n");

function draw(resultOf, notes = []) {
  const panels = Object.entries(PANELS).map(([specialist, [heading, body]]) => {
    const result = resultOf(specialist);
    const content = !result
      ? h("p.muted.working", {}, "Working")
      : result.error
        ? h("p.problem", {}, `This specialist failed. ${result.error.message}`)
        : body(result);
    const copy = result && !result.error && copyButton("Copy", () => asText(panel));
    if (copy) copy.ariaLabel = `Copy the ${heading} panel`;
    const panel = h(
      "section.panel",
      { role: "group", "aria-label": heading, "aria-busy": String(!result), "data-failed": Boolean(result?.error) },
      h("header", {}, h("h3", {}, heading), copy),
      content,
    );
    return panel;
  });
  return [h("div.panels", {}, panels), notes.map((note) => h("p.muted", {}, note))];
}

/** The panels of a run in progress. `written` maps each finished node to its state update. */
export const panelsSoFar = (written) => draw((specialist) => written[specialist]?.[specialist]);

/** The panels of a finished reply, or null if the reply is not a triage result. */
export function panelsOf(reply) {
  const result = tryParseJson(reply);
  if (!Array.isArray(result?.failures)) return null;
  return draw((specialist) => {
    const error = result.failures.find((failure) => failure.specialist === specialist);
    return error ? { error } : specialist === "triage" ? result : result[specialist];
  }, result.notes);
}
