// The chosen question: its card, and what led to it.
import { poll, replyOrder } from "../common/api.js";
import { copyButton, empty, h, problem, show } from "../common/dom.js";
import { relativeTime, requesterOf } from "../common/format.js";
import { questionCard } from "../common/question.js";
import { questionContext } from "./context.js";

const HINT =
  "Choose a question. By keyboard: / searches, arrows move through the list, Enter opens one, Tab reaches its " +
  "answers, and Escape goes back.";

/** The cards that have been typed in or are sending, by id. They outlive the view, so that an edit waits for its author. */
const kept = new Map();
/** The current view's handler, since a kept card may have been built by an earlier view. */
let onAnswer;

export const discardCards = () => kept.clear();

function cardOf(api, question) {
  const { id } = question;
  if (kept.has(id)) return kept.get(id);
  const card = questionCard(api, question, {
    full: true,
    links: true,
    answered(reply) {
      if (reply && reply.status !== "open") kept.delete(id);
      onAnswer(id, reply);
    },
  });
  for (const type of ["input", "click"]) card.element.addEventListener(type, () => kept.set(id, card), true);
  return card;
}

/**
 * `moved(id)` is called when an edit has led to another question. `answered(id, reply)` is called after each answer, even
 * if another question has been chosen since.
 */
export function questionDetail(api, signal, { moved, answered }) {
  const [body, notice] = [h("div"), h("div")];
  const request = replyOrder();
  let [chosen, shown, couldAnswer] = [null, null, false];
  /** The question that was edited here, until the page has gone on to its replacement, and then that replacement. */
  let [edited, replacement] = [null, null];

  onAnswer = (id, reply) => {
    if (signal.aborted) return;
    if (reply && id === chosen) [couldAnswer, edited] = [false, reply.status === "superseded" ? id : null];
    if (id === chosen) refresh();
    answered(id, reply);
  };

  function build(question) {
    const card = cardOf(api, question);
    const context = questionContext(api, question.id);
    const run = h("a.quiet", { href: `?run=${question.run_id}` }, "Open its run");
    const requester = requesterOf(question);
    const origin = [h("code", {}, question.agent), " asked ", relativeTime(question.created_at)];
    const actions = h(
      "div.actions",
      {},
      copyButton("Copy link", () => question.link),
      run,
    );
    const main = h("div", {}, h("p.muted", {}, origin, requester && `, for ${requester}`), card.element, actions);
    show(body, h("div.case", {}, main, context.element));
    return { card, context, run };
  }

  function present(question) {
    shown ??= build(question);
    const { card, context, run } = shown;
    // An approver's access to the run ends with the question.
    run.hidden = !question.may_read_run;
    context.load();
    if (card.isSending()) return;
    if (couldAnswer && question.status === "answered" && !card.hasVoted()) {
      const who = question.answered_by === "anonymous" ? "Someone else" : question.answered_by;
      show(notice, h("p.banner", { role: "alert" }, `${who} answered first.`));
    } else if (notice.querySelector(".problem")) show(notice);
    couldAnswer = question.may_answer;
    card.update(question);
  }

  function fail(error) {
    if (!error.isGone && error.status !== 401) {
      if (notice.textContent !== error.message) show(notice, problem(error));
      return;
    }
    shown = null;
    if (error.status === 401) show(body, empty("You are signed out", "Sign in to see this question."));
    else if (chosen === replacement)
      show(
        body,
        empty("It is now with other people", "The rules give the edited request to others, so you cannot see it."),
      );
    else
      show(
        body,
        empty("There is no such question", "It was deleted, or it is someone else's and not yours to answer."),
      );
  }

  async function refresh() {
    const [id, isNewest] = [chosen, request()];
    if (!id) return;
    const isStale = () => id !== chosen || signal.aborted || !isNewest();
    try {
      const question = await api.get(`questions/${encodeURIComponent(id)}`);
      if (isStale()) return;
      if (id !== edited || !question.replaced_by) return present(question);
      replacement = question.replaced_by;
      moved(replacement);
    } catch (error) {
      if (!isStale()) fail(error);
    }
  }

  /** Null chooses none. */
  function choose(id) {
    // The old card goes before the new one is fetched, so that nobody answers the wrong question.
    if (id !== chosen || !id) {
      shown = null;
      show(body, id ? h("p.muted.working", {}, "Loading") : h("p.muted.hint", {}, HINT));
    }
    if (id !== replacement) replacement = null;
    [chosen, couldAnswer, edited] = [id, false, null];
    show(notice, replacement && h("p.banner", { role: "status" }, "Your edit was sent as a new request."));
    return refresh();
  }

  poll(signal, 2000, refresh);
  return { parts: [notice, body], choose, focus: () => shown?.card.element.focus() };
}
