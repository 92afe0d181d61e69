// The list of schedules.
import { announce, empty, h, pill, problem, show, singleClick } from "../common/dom.js";
import { pager } from "../common/pager.js";
import { dateTime, ownerLink, runsLink, table, tableRow } from "./parts.js";

const COLUMNS = ["Schedule", "Agent", "When", "Owner", "Next run", "Last run", "Action"];

const lastRun = ({ last_run_id, last_run_at, last_tick }) => [
  last_run_id ? h("a", { href: `?run=${last_run_id}` }, dateTime(last_run_at)) : h("span.muted", {}, "None yet"),
  last_tick &&
    last_tick.outcome !== "started" &&
    h("p.cause", {}, "No run started on ", dateTime(last_tick.at), ". ", last_tick.message),
];

export function scheduleList(api, signal) {
  const [list, notice] = [h("tbody"), h("div")];

  async function change(id, action) {
    try {
      await api.post(`schedules/${id}/${action}`);
      show(notice);
      announce(action === "pause" ? "Paused" : "Resumed");
    } catch (error) {
      show(notice, problem(error));
    }
    schedules.refresh();
  }

  const row = (schedule) =>
    tableRow(COLUMNS, [
      runsLink({ schedule: schedule.id }, schedule.declared_as ?? h("code", {}, schedule.id.slice(0, 8))),
      schedule.graph_id,
      schedule.cron ? [h("code", {}, schedule.cron), ` ${schedule.timezone}`] : `Every ${schedule.every}`,
      ownerLink(schedule),
      schedule.paused ? pill("paused") : dateTime(schedule.next_run_at),
      lastRun(schedule),
      h(
        "button",
        { onclick: singleClick(() => change(schedule.id, schedule.paused ? "resume" : "pause")) },
        schedule.paused ? "Resume" : "Pause",
      ),
    ]);

  const placeholder = empty(
    "No schedules",
    "A ",
    h("a", { href: "manual/docs/schedules.md" }, "schedule"),
    " starts runs by itself.",
  );
  const schedules = pager(api, "schedules", {}, signal, { list, row, placeholder });
  return [notice, table(COLUMNS, list), schedules.footer];
}
