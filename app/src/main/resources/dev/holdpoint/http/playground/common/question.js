// A question's card: the answer controls while the question is open, and its outcome afterwards.
import { answerControls } from "./controls.js";
import { announce, h, link, pill, problem, show, showEach } from "./dom.js";
import { argumentsText } from "./editor.js";
import { readableFields } from "./fields.js";
import { argumentsOf, title, relativeTime } from "./format.js";
import { outcome, outcomeView } from "./outcome.js";
import { ruleFacts, voteItem, waitsFor } from "./votes.js";

const MAY_ROUND = "This browser may round the numbers above. Update it to see every digit.";
const EDIT_NOT_SENT = "Your edit was not applied: this question was settled without it.";

/** The fields do not tell the text "5" from the number, so the exact JSON is one click away. */
function argumentsView(payload) {
  const [given, exact] = [argumentsOf(payload), h("pre", { tabindex: 0 }, argumentsText(payload))];
  const fields = given && readableFields(given);
  return h("div.arguments", {}, fields ? [fields, h("details", {}, h("summary.muted", {}, "As JSON"), exact)] : exact);
}

function subject({ type, prompt, payload }, precedingText) {
  if (type === "tool_approval") {
    return [
      h(
        "p",
        {},
        "Call ",
        h("code", {}, payload.name),
        " on ",
        h("code", {}, payload.server_label),
        " with these arguments?",
      ),
      payload.operation && h("p.plain.operation", {}, h("code", {}, payload.operation)),
      argumentsView(payload),
      payload.metadata && readableFields(payload.metadata),
    ];
  }
  return [
    !precedingText.endsWith(prompt) && h("p.plain", {}, prompt),
    type === "tool_consent" && h("p", {}, link(payload.consent_link, "Give your consent")),
  ];
}

function payloadView({ type, kind, prompt, payload }) {
  if (type === "tool_approval") return null;
  const more = Object.entries(payload).filter(
    ([name, value]) => name !== "type" && value !== prompt && !(name === "options" && kind === "choice"),
  );
  return [readableFields(Object.fromEntries(more)), !JSON.rawJSON && h("p.problem", {}, MAY_ROUND)];
}

function heading({ type, status, needs_approver, expires_at }) {
  const open = status === "open";
  return [
    h("strong", {}, title(type)),
    pill(status, open ? (needs_approver ? "waiting for an approver" : "waiting") : status),
    open && expires_at && h("span.muted", {}, "Expires ", relativeTime(expires_at)),
  ];
}

/** Rules can give an edit and its original to different people, so the link appears only if the reader can follow it. */
function linkIfVisible(api, id, words, otherwise) {
  const line = h("p");
  const anchor = h("a", { href: `?question=${id}` }, words);
  api.get(`questions/${id}`).then(
    () => show(line, anchor),
    (error) => show(line, error.isGone ? h("span.muted", {}, otherwise) : anchor),
  );
  return line;
}

function related(api, { id, status, needs_approver, replaces, replaced_by }, full) {
  return [
    replaced_by &&
      linkIfVisible(api, replaced_by, "Open the edited request", "The edited request is with other people."),
    status === "superseded" && !replaced_by && h("p.muted", {}, "The run has not asked about the edited request yet."),
    replaces &&
      linkIfVisible(api, replaces, "See the request before the edit", "This is an edit of an earlier request."),
    !full &&
      status === "open" &&
      needs_approver &&
      h("p", {}, h("a", { href: `?question=${id}` }, "Open it in the inbox")),
  ];
}

/** A poll that began before an answer can arrive after it. Questions never reopen, and votes are never withdrawn. */
const isOlder = (question, shown) =>
  (question.status === "open" && shown.status !== "open") || question.votes.length < shown.votes.length;

/** Redraws a part only if what it shows has changed, which keeps its focus, selection and scroll position. */
const redraw = (part, facts, build) =>
  showEach(
    part,
    [facts],
    () => "part",
    () => h("div", {}, build()),
  );

/**
 * Builds the card. `update` shows a newer version of the question, and keeps what the person is typing. It leaves out
 * the prompt if `precedingText` ends with it. `answered` is called with the server's reply to this card's answer, or with
 * null if the question turns out to be settled already. `full` adds the payload and a comment box, and `links` adds links
 * into the inbox.
 */
export function questionCard(api, question, { answered, full = false, links = false }) {
  const [header, about, rule, standing, notice] = [h("header"), h("div"), h("div"), h("div"), h("div")];
  const votes = h("ul.votes", { "aria-label": "Votes" });
  const controls = answerControls(question, full || question.type === "tool_approval", send);
  const card = h("section.question", { role: "group", "aria-label": title(question.type), tabindex: -1 });
  let [textAbove, voted] = ["", false];

  const isSending = () => controls.element.disabled;

  /** Posts `body`, which is JSON text. A refusal is shown in `refusal`, and the result is then false. */
  async function send(body, refusal = notice) {
    const sender = document.activeElement;
    card.focus({ preventScroll: true });
    controls.element.disabled = true;
    [notice, refusal].forEach((part) => show(part));
    const doubt = h("p.problem.unconfirmed", { role: "alert" });
    const sayUnconfirmed = (error, advice) =>
      show(refusal, show(doubt, `Your answer is not confirmed. ${error.message} ${advice}`));
    try {
      const reply = await api.postText(
        `questions/${question.id}/answer`,
        body,
        (error) => doubt.isConnected || sayUnconfirmed(error, "This page keeps trying."),
        () => card.isConnected && !card.closest("[hidden]") && question.status === "open",
      );
      doubt.remove();
      voted = true;
      controls.element.disabled = false;
      controls.closeEditor();
      update(reply);
      announce(reply.status === "open" ? standing.textContent : outcome(reply));
      answered(reply);
    } catch (error) {
      // A refused sign-in says nothing about the attempts before it.
      if (error.isTransient || (error.status === 401 && doubt.hasChildNodes()))
        sayUnconfirmed(error, "If the question is still open later, answer again.");
      else show(refusal, problem(error));
      refusal.scrollIntoView({ block: "nearest" });
      if (error.code === "question_settled") answered(null);
      controls.element.disabled = false;
      if (error.status === 422 && document.activeElement === card) sender.focus({ preventScroll: true });
      return false;
    }
  }

  function update(newer, precedingText = textAbove) {
    if (isOlder(newer, question)) return;
    [question, textAbove] = [newer, precedingText];
    const open = question.status === "open";
    const mayAnswer = open && (question.may_answer ?? !question.needs_approver);
    const hadFocus = card.contains(document.activeElement);
    // A lone vote that settled the question says no more than the outcome does.
    const listed = question.status !== "answered" || question.votes.length > 1 ? question.votes : [];
    const copy = mayAnswer && controls.fill;

    card.dataset.status = question.status;
    show(header, heading(question));
    redraw(about, textAbove, () => [subject(question, textAbove), full && payloadView(question)]);
    redraw(rule, question, () => ruleFacts(question));
    showEach(
      votes,
      listed.map((vote) => ({ vote, mayAnswer })),
      ({ vote }) => vote.by_id ?? vote.at,
      ({ vote }) => voteItem(question.kind, vote, copy),
    );
    redraw(standing, [question, voted], () => [
      open && !mayAnswer && h("p.waiting", {}, voted && h("strong", {}, "Your vote is recorded. "), waitsFor(question)),
      !open && outcomeView(question),
      links && related(api, question, full),
    ]);
    if (!open) notice.querySelector(".unconfirmed")?.remove();
    const lostEdit = open ? null : controls.closeEditor();
    if (lostEdit !== null) show(notice, problem({ message: EDIT_NOT_SENT }), h("pre.plain.unsent", {}, lostEdit));
    controls.allow(mayAnswer, open && Boolean(question.may_edit));
    if (hadFocus && !card.contains(document.activeElement)) card.focus({ preventScroll: true });
  }

  show(card, header, about, rule, votes, standing, controls.element, notice);
  update(question);
  const holdsText = () => controls.hasUnsent() || Boolean(notice.querySelector(".unsent"));
  return { element: card, update, isSending, holdsText, hasVoted: () => voted, question: () => question };
}

/**
 * For a view that rebuilds what surrounds its cards. Each question keeps one card, so a half-filled form survives. The
 * returned function's `withUnsentText()` gives the questions whose cards hold text that was typed and not sent.
 */
export function questionCards(api, options) {
  const cards = new Map();
  function cardOf(question, precedingText) {
    if (!cards.has(question.id)) cards.set(question.id, questionCard(api, question, options));
    const { element, update } = cards.get(question.id);
    update(question, precedingText);
    return element;
  }
  const withUnsentText = () => [...cards.values()].filter((card) => card.holdsText()).map((card) => card.question());
  return Object.assign(cardOf, { withUnsentText });
}
