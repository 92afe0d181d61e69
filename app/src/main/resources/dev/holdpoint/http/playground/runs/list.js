// The list of runs.
import { empty, h, pill } from "../common/dom.js";
import { waitLine } from "../common/format.js";
import { pager } from "../common/pager.js";
import { filterForm, isFiltered, parseSearch, serverFilters } from "./filters.js";
import { dateTime, ownerLink, runsLink, STATUSES, table, tableRow } from "./parts.js";
import { wordSearch } from "./search.js";

const COLUMNS = ["Run", "Agent", "Status", "Owner", "Started", "Tokens", "Notes"];

const notes = ({ error, waits, schedule_id, metadata }) => [
  error && h("p.cause", { title: error.message }, error.code),
  waits.map(waitLine),
  schedule_id && h("p", {}, runsLink({ schedule: schedule_id }, "Scheduled")),
  Object.entries(metadata).map(([key, value]) =>
    h("p.muted.clip", {}, `${key}=${typeof value === "string" ? value : JSON.stringify(value)}`),
  ),
];

const row = (run) =>
  tableRow(COLUMNS, [
    h("a", { href: `?run=${run.id}` }, h("code", {}, run.id.slice(0, 8))),
    run.graph_id,
    pill(run.status, STATUSES[run.status]),
    ownerLink(run),
    dateTime(run.created_at),
    run.usage.total_tokens,
    notes(run),
  ]);

export function runList(app, params, signal) {
  const list = h("tbody");
  const [filters, { words }] = [serverFilters(params), parseSearch(params.q)];
  const placeholder = isFiltered(params)
    ? empty("No run matches", "Try other filters.")
    : empty("No runs yet", "Every ", h("a", { href: "./" }, "chat"), " and API call starts one.");
  const runs = words.length
    ? wordSearch(app.api, filters, words, signal, { list, row })
    : pager(app.api, "runs", filters, signal, { list, row, placeholder });
  return [
    filterForm(app, params),
    params.schedule &&
      h("p.muted", {}, "Only the runs of the schedule ", h("code", {}, params.schedule.slice(0, 8)), "."),
    table(COLUMNS, list),
    runs.footer,
  ];
}
