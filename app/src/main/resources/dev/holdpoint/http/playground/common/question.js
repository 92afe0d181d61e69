// A question's card: the answer controls while the question is open, and its outcome afterwards.
import { announce, h, link, pill, problem, show, singleClick } from "./dom.js";
import { fieldList, indentJson, title, relativeTime } from "./format.js";

const MAY_ROUND = "This browser may round the numbers above. Update it to see every digit.";

const optionLabel = (option) => title(option).replace(/^Re /, "Re-");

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
      h("pre", { tabindex: 0 }, indentJson(payload.arguments)),
      payload.metadata && fieldList(payload.metadata),
    ];
  }
  return [
    !precedingText.endsWith(prompt) && h("p.plain", {}, prompt),
    type === "tool_consent" && h("p", {}, link(payload.consent_link, "Give your consent")),
  ];
}

export function outcome({ status, kind, answer, answered_by: by }) {
  const who = by && by !== "anonymous" ? ` by ${by}` : "";
  if (status === "cancelled") return "Cancelled with its run";
  const value = kind === "yes_no" ? (answer ? "yes" : "no") : answer;
  if (status === "expired") return answer === null ? "Expired" : `Expired, and taken as “${value}”`;
  if (kind === "yes_no") return (answer ? "Approved" : "Declined") + who;
  return kind === "any_message"
    ? `Continued${who}`
    : `Answered${who}: ${kind === "choice" ? optionLabel(answer) : answer}`;
}

function controls(question, answer) {
  const button = (spec, label, value) => h(spec, { type: "button", onclick: singleClick(() => answer(value)) }, label);
  switch (question.kind) {
    case "yes_no":
      return [button("button.primary", "Approve", true), button("button", "Decline", false)];
    case "choice":
      return question.options.map((option) => button("button", optionLabel(option), option));
    case "any_message":
      return button("button.primary", "Continue", "continue");
    default: {
      const box = h("input", {
        "aria-label": "Your answer",
        placeholder: "Your answer",
        required: true,
        autocomplete: "off",
      });
      return h(
        "form",
        { onsubmit: (event) => (event.preventDefault(), answer(box.value)) },
        box,
        h("button.primary", {}, "Answer"),
      );
    }
  }
}

/**
 * Builds the card. `settled` is called with true when this card's answer settles the question, and with false when the
 * question turns out to be settled already. `full` adds the payload and a comment box. The prompt is left out if
 * `precedingText` ends with it.
 */
export function questionCard(api, question, { settled, full = false, precedingText = "" }) {
  const open = question.status === "open";
  const mayAnswer = open && (question.may_answer ?? !question.needs_approver);
  const notice = h("div");
  const comment = h("input", { autocomplete: "off", maxlength: 10000 });
  const fields = h("fieldset");
  const card = h("section.question", {
    "data-status": question.status,
    "aria-label": title(question.type),
    tabindex: -1,
  });

  async function answer(value) {
    card.focus({ preventScroll: true });
    fields.disabled = true;
    try {
      announce(outcome(await api.post(`questions/${question.id}/answer`, { value, comment: comment.value })));
      settled(true);
    } catch (error) {
      show(notice, problem(error));
      fields.disabled = false;
      if (error.code === "question_settled") settled(false);
    }
  }

  const { type: _, ...context } = question.payload;
  const more = Object.fromEntries(
    Object.entries(context).filter(
      ([name, value]) => value !== question.prompt && !(name === "options" && question.kind === "choice"),
    ),
  );
  return show(
    card,
    h(
      "header",
      {},
      h("strong", {}, title(question.type)),
      pill(question.status, open ? (question.needs_approver ? "waiting for an approver" : "waiting") : question.status),
      open && question.expires_at && h("span.muted", {}, "Expires ", relativeTime(question.expires_at)),
    ),
    subject(question, precedingText),
    full && question.type !== "tool_approval" && [fieldList(more), !JSON.rawJSON && h("p.problem", {}, MAY_ROUND)],
    open && !mayAnswer && h("p.muted", {}, "Someone with the role approver must answer this. It updates when they do."),
    mayAnswer &&
      show(
        fields,
        (full || question.type === "tool_approval") &&
          h("label.field", {}, h("span", {}, "Comment (optional)"), comment),
        h("div.choices", {}, controls(question, answer)),
      ),
    !open &&
      h(
        "p.outcome.plain",
        {},
        h("strong", {}, outcome(question)),
        " · ",
        relativeTime(question.settled_at),
        question.comment && `\n“${question.comment}”`,
      ),
    notice,
  );
}
