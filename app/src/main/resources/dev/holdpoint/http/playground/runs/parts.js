// What the list of runs, the list of schedules and a run's page all show.
import { query } from "../common/api.js";
import { h } from "../common/dom.js";
import { personName } from "../common/format.js";

export const STATUSES = {
  running: "running",
  interrupted: "waiting",
  waiting: "waiting for a time or a signal",
  complete: "complete",
  error: "failed",
  cancelled: "cancelled",
};

const DATE_TIME = new Intl.DateTimeFormat(undefined, { dateStyle: "medium", timeStyle: "short" });

export const dateTime = (time) => h("span.date", { title: time }, DATE_TIME.format(new Date(time)));

/** A link to the runs that pass these filters. */
export const runsLink = (filters, words) => h("a", { href: `?${query({ view: "runs", ...filters })}` }, words);

/** Who started a run or a schedule, as a link to their runs. */
export function ownerLink({ owner, end_user }) {
  const name = personName(owner) ?? "Not signed in";
  const words = end_user && owner !== "visitor" ? `${end_user} (${name})` : name;
  return runsLink({ owner: owner ?? "anonymous", end_user }, words);
}

/** A table's row. Each cell carries its column's name, which a narrow screen shows in place of the head. */
export const tableRow = (columns, cells) =>
  h(
    "tr",
    {},
    cells.map((cell, i) => h("td", { "data-column": columns[i] }, cell)),
  );

export const table = (columns, body) =>
  h(
    "table.runs",
    {},
    h(
      "thead",
      {},
      h(
        "tr",
        {},
        columns.map((name) => h("th", { scope: "col" }, name)),
      ),
    ),
    body,
  );
