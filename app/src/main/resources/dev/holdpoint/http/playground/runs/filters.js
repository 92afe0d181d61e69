// The filters of the list of runs. They are kept in the address.
import { h, select } from "../common/dom.js";
import { STATUSES } from "./parts.js";

const NAMES = ["q", "agent", "status", "owner", "end_user", "from", "to", "schedule"];
const METADATA = /(?<=^|\s)([^\s="]+)=(?:"([^"]*)"|(\S+))/g;

export const isFiltered = (params) => NAMES.some((name) => params[name]);

/** Splits a search into its `key=value` pairs, and its other words in lower case. */
export function parseSearch(text = "") {
  return {
    pairs: [...text.matchAll(METADATA)].map(([, key, quoted, plain]) => [key, quoted ?? plain]),
    words: text.replace(METADATA, "").toLowerCase().split(/\s+/).filter(Boolean),
  };
}

/** The local midnight `days` after a date. A date that is none is passed on, so that the server says what is wrong. */
function midnight(date, days) {
  const time = new Date(`${date}T00:00`);
  time.setDate(time.getDate() + days);
  return time.toJSON() ?? date;
}

/** The query of `GET /runs`. An owner's bare name is that of a key. */
export function serverFilters({ q, agent, status, owner, end_user, from, to, schedule }) {
  return {
    graph_id: agent,
    status,
    owner: !owner || /^((key|jwt|foundry):|visitor$|anonymous$)/.test(owner) ? owner : `key:${owner}`,
    end_user,
    since: from && midnight(from, 0),
    until: to && midnight(to, 1),
    schedule_id: schedule,
    ...Object.fromEntries(parseSearch(q).pairs.map(([key, value]) => [`metadata.${key}`, value])),
  };
}

/** Every change sends the whole form, so a choice in one field keeps what was typed in another. */
export function filterForm({ agents, navigate }, params) {
  async function apply() {
    const values = Object.fromEntries([...new FormData(form)].map(([name, value]) => [name, value.trim()]));
    const { name, selectionEnd } = document.activeElement;
    await navigate({ view: "runs", schedule: params.schedule, ...values }, `.run-filters [name=${name || "q"}]`);
    if (selectionEnd) document.activeElement.setSelectionRange?.(selectionEnd, selectionEnd);
  }
  function choice(label, name, options) {
    const value = params[name] ?? "";
    // The address may name an agent that is gone, whose runs are still stored.
    const field = select(
      label,
      options.some(([id]) => id === value) ? options : [...options, [value, value]],
      value,
      apply,
    );
    field.querySelector("select").name = name;
    return field;
  }
  const input = (label, name, attributes) =>
    h("label.field", {}, h("span", {}, label), h("input", { name, value: params[name], ...attributes }));

  const form = h(
    "form.run-filters",
    { role: "search", onsubmit: (event) => (event.preventDefault(), apply()) },
    input("Search", "q", { type: "search", placeholder: "Id, name, error, or customer=42" }),
    choice("Agent", "agent", [["", "All agents"], ...agents.map(({ id }) => [id, id])]),
    choice("Status", "status", [["", "Any status"], ...Object.entries(STATUSES)]),
    input("Owner", "owner", { placeholder: "Anyone" }),
    params.end_user && input("End user", "end_user"),
    input("From", "from", { type: "date" }),
    input("To", "to", { type: "date" }),
    h(
      "div.choices",
      {},
      h("button.primary", {}, "Search"),
      isFiltered(params) && h("a.button", { href: "?view=runs" }, "Clear"),
    ),
  );
  return form;
}
