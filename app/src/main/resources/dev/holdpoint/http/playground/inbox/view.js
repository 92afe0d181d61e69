// The inbox: open questions across all agents, oldest first, and the audit trail of those that are settled.
import { poll, query, replyOrder } from "../common/api.js";
import { copyButton, empty, h, problem, select, show, showEach } from "../common/dom.js";
import { pager } from "../common/pager.js";
import { outcome } from "../common/outcome.js";
import { questionCard } from "../common/question.js";
import { tally } from "../common/votes.js";
import { title, relativeTime } from "../common/format.js";
import { questionContext } from "./context.js";

const TABS = [
  ["open", "Open"],
  ["answered", "Answered"],
  ["superseded", "Superseded"],
  ["expired", "Expired"],
  ["cancelled", "Cancelled"],
];

export function inboxView({ api, agents, navigate, replaceUrl, countWaiting }, params, signal) {
  const status = TABS.some(([id]) => id === params.status) ? params.status : "open";
  const here = { view: "inbox", status: status !== "open" && status, agent: params.agent };
  const [list, card, notice] = [h("ul.list"), h("div"), h("div")];
  const detail = h("section.detail", { "aria-label": "The chosen question" }, notice, card);
  const answeredHere = new Set();
  const request = replyOrder();
  let [chosen, couldAnswer, updateCard] = [params.question, false, null];
  /** The question that was edited here, until the page has gone on to its replacement, and then that replacement. */
  let [edited, replacement] = [null, null];

  const rows = () => [...list.querySelectorAll("a")];
  const chosenRow = () => list.querySelector("[aria-current]");

  function move(event) {
    if (event.key === "Escape") chosenRow()?.focus();
    const step = { ArrowDown: 1, ArrowUp: -1 }[event.key];
    if (!step || event.target.matches("input, select, textarea, pre")) return;
    event.preventDefault();
    const at = rows().indexOf(event.target.closest(".list a") ?? chosenRow());
    rows()[Math.max(0, at + step)]?.focus();
  }

  function follow(event, id) {
    if (event.ctrlKey || event.metaKey || event.shiftKey) return;
    event.preventDefault();
    [edited, replacement] = [null, null];
    choose(id);
  }

  async function choose(id) {
    // Remove the old card before fetching the new one, so that the user cannot answer the wrong question.
    if (id !== chosen) show(card, h("p.muted.working", {}, "Loading"));
    [chosen, couldAnswer] = [id, false];
    replaceUrl({ ...here, question: id });
    questions.draw();
    show(notice, id === replacement && h("p.banner", { role: "status" }, "Your edit was sent as a new request."));
    await refreshCard();
    if (id === chosen && !card.contains(document.activeElement)) card.querySelector(".question")?.focus();
  }

  const row = (question) =>
    h(
      "li",
      {},
      h(
        "a",
        {
          href: `?${query({ ...here, question: question.id })}`,
          "aria-current": question.chosen && "true",
          onclick: (event) => follow(event, question.id),
        },
        h(
          "span.line",
          {},
          h("strong", {}, title(question.type)),
          h("small.muted", {}, relativeTime(question.created_at)),
        ),
        h("span.clip", {}, question.prompt.slice(0, 200)),
        h(
          "small.muted.clip",
          {},
          question.agent,
          " · ",
          question.status === "open" && tally(question) && `${tally(question)} · `,
          question.status === "open"
            ? question.expires_at
              ? ["expires ", relativeTime(question.expires_at)]
              : "no deadline"
            : outcome(question),
        ),
      ),
    );

  const questions = pager(
    api,
    "questions",
    { status, agent: params.agent, order: status === "open" ? "asc" : "desc" },
    signal,
    {
      list,
      row,
      view: (question) => ({ ...question, chosen: question.id === chosen }),
      placeholder:
        status === "open"
          ? empty(
              "Nothing is waiting",
              "When an agent stops to ask, its question appears here. ",
              h("a", { href: "?agent=support_agent" }, "Report an outage"),
              " to see one.",
            )
          : empty(
              `No ${status} questions`,
              "Settled questions stay here, with who answered and why, for as long as their threads are kept.",
            ),
    },
  );

  function fullView(question) {
    const answered = async (reply) => {
      if (reply) answeredHere.add(question.id);
      if (reply?.status === "superseded") edited = question.id;
      const at = Math.max(0, rows().indexOf(chosenRow()));
      await Promise.all([refreshCard(), questions.refresh(), countWaiting()]);
      if (reply?.status !== "answered" || question.id !== chosen) return;
      if (matchMedia("(min-width: 60rem)").matches) (rows()[at] ?? rows().at(-1))?.focus();
    };
    const { element, update } = questionCard(api, question, { full: true, links: true, answered });
    updateCard = update;
    return h(
      "div",
      {},
      h(
        "p.muted",
        {},
        h("code", {}, question.agent),
        " asked ",
        relativeTime(question.created_at),
        question.owner && `, for ${question.owner}`,
      ),
      element,
      questionContext(api, question.id),
      h(
        "div.actions",
        {},
        copyButton("Copy link", () => question.link),
        h("a.quiet", { href: `?run=${question.run_id}` }, "Open its run"),
      ),
    );
  }

  async function refreshCard() {
    const id = chosen;
    if (!id) return;
    const isNewest = request();
    const isStale = () => id !== chosen || !isNewest();
    try {
      const question = await api.get(`questions/${encodeURIComponent(id)}`);
      if (isStale()) return;
      if (card.querySelector("fieldset:disabled")) return;
      if (id === edited && question.replaced_by) {
        [edited, replacement] = [null, question.replaced_by];
        return await choose(replacement);
      }
      if (couldAnswer && question.status === "answered" && !answeredHere.has(id)) {
        const who = question.answered_by === "anonymous" ? "Someone else" : question.answered_by;
        show(notice, h("p.banner", { role: "alert" }, `${who} answered first.`));
      } else if (notice.querySelector(".problem")) show(notice);
      couldAnswer = question.may_answer;
      showEach(
        card,
        [id],
        () => id,
        () => fullView(question),
      );
      updateCard(question);
    } catch (error) {
      if (isStale()) return;
      if (error.status === 404)
        show(
          card,
          id === replacement
            ? empty("It is now with other people", "The rules give the edited request to others, so you cannot see it.")
            : empty("There is no such question", "It was deleted, or it is someone else's and not yours to answer."),
        );
      else show(notice, problem(error));
    }
  }

  show(
    card,
    h(
      "p.muted.hint",
      {},
      "Choose a question. By keyboard: arrows move through the list, Enter opens one, Tab reaches its answers, and Escape goes back.",
    ),
  );
  addEventListener("keydown", move, { signal });
  poll(signal, 2000, refreshCard);
  return {
    title: "Inbox",
    element: h(
      "div.page",
      {},
      h(
        "header",
        {},
        h("h1", {}, "Inbox"),
        h(
          "nav.tabs",
          { "aria-label": "Status" },
          TABS.map(([id, words]) =>
            h("a", { href: `?${query({ ...here, status: id })}`, "aria-current": id === status && "page" }, words),
          ),
        ),
        select("Agent", [["", "All agents"], ...agents.map(({ id }) => [id, id])], params.agent ?? "", (agent) =>
          navigate({ ...here, agent }, "select"),
        ),
      ),
      h("div.inbox", {}, h("div", {}, list, questions.footer), detail),
    ),
  };
}
