// The heading and tabs that the inbox and the audit log share.
import { query } from "../common/api.js";
import { h } from "../common/dom.js";
import { title } from "../common/format.js";

export const STATUSES = ["open", "answered", "superseded", "expired", "cancelled"];

let mayAudit = false;

/** `current` is a status or "audit". `keep(filters)` makes the status tabs carry these filters along. */
export function inboxHeader(api, current) {
  const tab = (id, words) => h("a", { href: `?view=${id}`, "aria-current": id === current && "page" }, words);
  const tabs = STATUSES.map((status) => tab(status, title(status)));
  const audit = tab("audit", "Audit log");
  audit.hidden = !mayAudit && current !== "audit";
  if (audit.hidden)
    api.get("audit?limit=1").then(
      () => ([mayAudit, audit.hidden] = [true, false]),
      () => {},
    );
  const keep = (filters) =>
    tabs.forEach((tab, i) =>
      tab.setAttribute("href", `?${query({ view: "inbox", status: i && STATUSES[i], ...filters })}`),
    );
  keep({});
  return {
    element: h("header", {}, h("h1", {}, "Inbox"), h("nav.tabs", { "aria-label": "Status" }, tabs, audit)),
    keep,
  };
}
