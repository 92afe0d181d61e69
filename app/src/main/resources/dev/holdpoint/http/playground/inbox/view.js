// The inbox: the questions of one status across all agents, with filters, beside the chosen one.
import { poll, query, replyOrder } from "../common/api.js";
import { empty, h } from "../common/dom.js";
import { title } from "../common/format.js";
import { pager } from "../common/pager.js";
import { questionDetail } from "./detail.js";
import { addOptions, dropdown, filterBar, searchBox } from "./filters.js";
import { inboxHeader, STATUSES } from "./header.js";
import { rowContents } from "./row.js";

const COUNT_INTERVAL_MS = 8000;
const hasRoomForBoth = () => matchMedia("(min-width: 60rem)").matches;

export function inboxView({ api, agents, replaceUrl, countWaiting }, params, signal) {
  const status = STATUSES.includes(params.status) ? params.status : "open";
  const header = inboxHeader(api, status);
  const [list, total] = [h("ul.list"), h("p.muted.total", { role: "status" })];
  const [search, types] = [searchBox("Any words or an id"), dropdown("All types")];
  const countRequest = replyOrder();
  let [chosen, after, counted] = [params.question ?? null, params.after, null];

  const bar = filterBar(
    {
      q: ["Search", search],
      requester: ["Requester", searchBox("Anyone")],
      type: ["Type", types],
      agent: [
        "Agent",
        dropdown(
          "All agents",
          agents.map(({ id }) => [id, id]),
        ),
      ],
      ...(status === "open" && { may_answer: ["Mine to answer", h("input", { type: "checkbox" })] }),
    },
    params,
    signal,
    () => {
      total.textContent = "";
      header.keep(bar.values());
      questions.filter(filters());
      count();
    },
  );
  const filters = () => ({ status, ...bar.values(), order: status === "open" ? "asc" : "desc" });
  const address = (question) => ({
    view: "inbox",
    status: status !== "open" && status,
    ...bar.values(),
    after,
    question,
  });
  const rows = () => [...list.querySelectorAll("a")];
  const chosenRow = () => list.querySelector("[aria-current]");

  async function count() {
    const [asked, isNewest] = [String(query({ status, ...bar.values() })), countRequest()];
    const counts = await api.get(`questions/count?${asked}`).catch(() => null);
    if (!isNewest() || asked !== String(query({ status, ...bar.values() }))) return;
    addOptions(types, counts?.types.map((type) => [type, title(type)]) ?? []);
    const noun = `${status} question${counts?.count === 1 ? "" : "s"}`;
    const words = counts?.count ? `${counts.count.toLocaleString("en")} ${noun}${bar.isSet() ? " found" : ""}` : "";
    if (total.textContent !== words) total.textContent = words;
  }

  /** The list is polled more often than the count, so a change in it brings the count forward. */
  function recount({ data }) {
    const ids = data.map(({ id }) => id).join();
    if (counted !== null && ids !== counted) Promise.all([count(), countWaiting()]);
    counted = ids;
  }

  function placeholder() {
    if (bar.isSet()) return empty(`No ${status} question matches`, bar.clearButton());
    if (status !== "open")
      return empty(`No ${status} questions`, "Settled questions stay here for as long as their threads are kept.");
    return empty(
      "Nothing is waiting",
      "When an agent stops to ask, its question appears here. ",
      h("a", { href: "?agent=support_agent" }, "Report an outage"),
      " to see one.",
    );
  }

  function follow(event, id) {
    if (event.ctrlKey || event.metaKey || event.shiftKey) return;
    event.preventDefault();
    choose(id);
  }

  const row = (question) =>
    h(
      "li",
      {},
      h(
        "a",
        {
          href: question.href,
          "aria-current": question.chosen && "true",
          onclick: (event) => follow(event, question.id),
        },
        rowContents(question),
      ),
    );

  const questions = pager(api, "questions", filters(), signal, {
    list,
    row,
    placeholder,
    after,
    view: (question) => ({ ...question, chosen: question.id === chosen, href: `?${query(address(question.id))}` }),
    isSlow: () => Boolean(filters().q || filters().requester || filters().may_answer),
    loaded: recount,
    turned(cursor) {
      after = cursor;
      replaceUrl(address(chosen));
    },
  });

  /** The place in the list of the question that was chosen last, which its successor takes once it is answered. */
  let place = 0;
  const nextRow = () => (chosenRow() ? rows()[rows().indexOf(chosenRow()) + 1] : (rows()[place] ?? rows().at(-1)));

  async function answered(id, reply) {
    if (chosenRow()) place = rows().indexOf(chosenRow());
    await Promise.all([questions.refresh(), count(), countWaiting()]);
    // Someone who has already moved on keeps their focus.
    const hasStayed = id === chosen && document.activeElement.matches("body, .question");
    if (reply?.status === "answered" && hasStayed && hasRoomForBoth()) nextRow()?.focus();
  }

  const detail = questionDetail(api, signal, { moved: choose, answered });

  async function choose(id) {
    chosen = id;
    replaceUrl(address(id));
    questions.draw();
    if (chosenRow()) place = rows().indexOf(chosenRow());
    const focused = document.activeElement;
    await detail.choose(id);
    if (id === chosen && [focused, document.body].includes(document.activeElement)) detail.focus();
    if (id === chosen && !hasRoomForBoth()) document.querySelector("main").scrollTo(0, 0);
  }

  function backToList() {
    const target = Math.min(place, rows().length - 1);
    if (!hasRoomForBoth()) choose(null);
    (chosenRow() ?? rows()[target] ?? search).focus();
  }

  function move(event) {
    const isTyping = event.target.matches("input, select, textarea");
    if (event.ctrlKey || event.metaKey || event.altKey || document.querySelector("dialog")) return;
    if (event.key === "Escape" && !bar.element.contains(event.target)) backToList();
    if (event.key === "/" && !isTyping) {
      event.preventDefault();
      search.focus();
    }
    const step = { ArrowDown: 1, ArrowUp: -1 }[event.key];
    if (!step || (isTyping && event.target !== search) || event.target.matches("pre, .context *")) return;
    event.preventDefault();
    const from = event.target === search ? null : (event.target.closest(".list a") ?? chosenRow());
    const at = from ? rows().indexOf(from) + step : chosen && event.target !== search ? place : 0;
    rows()[Math.max(0, Math.min(at, rows().length - 1))]?.focus();
  }

  header.keep(bar.values());
  detail.choose(chosen);
  addEventListener("keydown", move, { signal });
  poll(signal, COUNT_INTERVAL_MS, count);
  const phoneButtons = h(
    "div.line.on-phone",
    {},
    h("button", { onclick: backToList }, "Back to the list"),
    h("button", { onclick: () => (nextRow() ? nextRow().click() : backToList()) }, "Next question"),
  );
  return {
    title: "Inbox",
    element: h(
      "div.page.desk",
      {},
      header.element,
      bar.element,
      h(
        "div.inbox",
        {},
        h("div.queue", {}, total, questions.notice, list, questions.buttons),
        h("section.detail", { "aria-label": "The chosen question" }, phoneButtons, detail.parts),
      ),
    ),
  };
}
