// The Runs tab: the list of runs or of schedules, and the page of one run.
import { h } from "../common/dom.js";
import { runList } from "./list.js";
import { scheduleList } from "./schedules.js";

export { runView } from "./page.js";

export function runsView(app, params, signal) {
  const schedules = params.show === "schedules";
  const title = schedules ? "Schedules" : "Runs";
  const tab = (href, words, current) => h("a", { href, "aria-current": current && "page" }, words);
  return {
    title,
    element: h(
      "div.page",
      {},
      h(
        "header",
        {},
        h("h1", {}, title),
        h(
          "nav",
          { "aria-label": "Runs and schedules" },
          tab("?view=runs", "All runs", !schedules),
          tab("?view=runs&show=schedules", "Schedules", schedules),
        ),
      ),
      schedules ? scheduleList(app.api, signal) : runList(app, params, signal),
    ),
  };
}
