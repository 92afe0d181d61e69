// The audit log, newest first, with filters and export.
import { query } from "../common/api.js";
import { empty, h, problem, show } from "../common/dom.js";
import { readableFields } from "../common/fields.js";
import { personName, title } from "../common/format.js";
import { pager } from "../common/pager.js";
import { dropdown, filterBar, searchBox } from "./filters.js";
import { inboxHeader } from "./header.js";
import { gist } from "./row.js";

const EVENTS = {
  "question.opened": "Asked",
  "question.voted": "Voted",
  "question.escalated": "Escalated",
  "question.closed": "Closed",
  "action.completed": "Action completed",
  "action.failed": "Action failed",
  "run.cancelled": "Run cancelled",
  "thread.deleted": "Thread deleted",
  "owner.erased": "Owner erased",
};

function event({ type, status, value }) {
  const isVerdict = typeof value === "boolean";
  if (type === "question.voted" && isVerdict) return value ? "Voted yes" : "Voted no";
  if (type !== "question.closed") return EVENTS[type] ?? type;
  return status === "answered" && isVerdict ? (value ? "Approved" : "Declined") : title(status);
}

function details(entry) {
  const { seq, agent, rule, prompt, payload, value, comment, action, result } = entry;
  const answer = entry.status === "expired" ? "default_taken" : "answer";
  const facts = { entry: seq, agent, owner: personName(entry.owner), actor_id: entry.actor_id, rule, question: prompt };
  const all = { ...facts, details: payload, [answer]: value, comment, action, result, hash: entry.hash };
  return [
    readableFields(Object.fromEntries(Object.entries(all).filter(([, given]) => given != null && given !== ""))),
    // The log outlives threads, so a link to the question or the run could lead nowhere.
    entry.run_id && h("p", {}, h("a", { href: `?view=audit&run_id=${entry.run_id}` }, "All entries of this run")),
  ];
}

function row(entry) {
  const actor = entry.actor ?? personName(entry.actor_id);
  const summary = h(
    "summary",
    {},
    h("span.muted", {}, new Date(entry.at).toLocaleString()),
    h("span", {}, h("strong", {}, event(entry)), actor && ` by ${actor.replace(/^rule:/, "the rule ")}`),
    h("span.clip", {}, entry.erased ? "(erased)" : gist({ ...entry, type: entry.question_type })),
  );
  return h("li", {}, h("details", {}, summary, details(entry)));
}

/** The start of a day in the reader's time zone, `days` after `date`. */
function midnight(date, days) {
  const time = new Date(`${date}T00:00`);
  time.setDate(time.getDate() + days);
  return time.toJSON();
}

function save(name, blob) {
  const href = URL.createObjectURL(blob);
  h("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

export function auditView({ api, agents, replaceUrl }, params, signal) {
  const [list, notice] = [h("ul.audit"), h("div")];
  const day = () => h("input", { type: "date", max: "9998-12-31" });
  const bar = filterBar(
    {
      actor: ["Person", searchBox("A whole name")],
      type: ["Event", dropdown("All events", Object.entries(EVENTS))],
      agent: [
        "Agent",
        dropdown(
          "All agents",
          agents.map(({ id }) => [id, id]),
        ),
      ],
      run_id: ["Run", searchBox("A run’s id")],
      from: ["From", day()],
      to: ["To", day()],
    },
    params,
    signal,
    () => entries.filter({ ...filters(), order: "desc" }),
  );

  function filters() {
    const { from, to, ...others } = bar.values();
    return { ...others, since: from && midnight(from, 0), until: to && midnight(to, 1) };
  }

  const entries = pager(api, "audit", { ...filters(), order: "desc" }, signal, {
    list,
    row,
    after: params.after,
    isSlow: bar.isSet,
    placeholder: () =>
      bar.isSet()
        ? empty("No entry matches", bar.clearButton())
        : empty("The log is empty", "It records each question, who decided it, and what then ran."),
    turned: (after) => replaceUrl({ view: "audit", ...bar.values(), after }),
  });

  const exportButton = (format, label) =>
    h(
      "button",
      {
        async onclick() {
          show(notice, h("p.muted.working", { role: "status" }, "Exporting"));
          try {
            save(`audit.${format}`, await api.download(`audit?${query({ ...filters(), format })}`));
            show(notice);
          } catch (error) {
            show(notice, problem({ message: `Nothing was exported. ${error.message}` }));
          }
        },
      },
      label,
    );

  return {
    title: "Audit log",
    element: h(
      "div.page.desk",
      {},
      inboxHeader(api, "audit").element,
      bar.element,
      h("div.choices", {}, exportButton("csv", "Export as CSV"), exportButton("jsonl", "Export as JSONL")),
      notice,
      entries.notice,
      list,
      entries.buttons,
    ),
  };
}
