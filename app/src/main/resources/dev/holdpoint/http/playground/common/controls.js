// What a person answers a question with: buttons, a text box, a form or an editor.
import { h, show, singleClick } from "./dom.js";
import { keepTyped, storedEdit } from "./drafts.js";
import { editor, editsOf } from "./editor.js";
import { schemaFields } from "./form.js";
import { optionLabel } from "./format.js";

const button = (spec, label, action) => h(spec, { type: "button", onclick: singleClick(action) }, label);

const form = (submit, ...children) => h("form", { onsubmit: (event) => (event.preventDefault(), submit()) }, children);

function choices({ kind, options }, answer) {
  const choice = (spec, label, value) => button(spec, label, () => answer(value));
  switch (kind) {
    case "yes_no":
      return [choice("button.primary", "Approve", true), choice("button", "Decline", false)];
    case "choice":
      return options.map((option) => choice("button", optionLabel(option), option));
    case "any_message":
      return choice("button.primary", "Continue", "continue");
    default: {
      const box = h("input", {
        "aria-label": "Your answer",
        placeholder: "Your answer",
        required: true,
        autocomplete: "off",
      });
      return form(() => answer(box.value), box, h("button.primary", {}, "Answer"));
    }
  }
}

/**
 * `send` takes the answer's body as JSON text, and optionally the element that shows a refusal. Nothing is offered until
 * `allow` is called. `fill` copies an earlier answer into a form, and is undefined for other kinds.
 */
export function answerControls(question, takesComment, send) {
  const [element, buttons, editing] = [h("fieldset"), h("div.choices"), h("div")];
  const comment = h("input", { autocomplete: "off", maxlength: 10000 });
  const commentField = takesComment && h("label.field", {}, h("span", {}, "Comment (optional)"), comment);
  /** The text that went with this card's last answer, unless that was refused. */
  let submitted = "";

  const fields = question.kind === "form" ? schemaFields(question.answer_schema) : null;
  const answers = fields
    ? h("button.primary", {}, "Answer")
    : choices(question, (value) => submit(`"value":${JSON.stringify(value)}`));
  const body = fields
    ? form(() => submit(`"value":${fields.read()}`), fields.element, commentField, buttons)
    : [editing, commentField, buttons];
  const edits = editsOf(question);
  const editButtons = edits.map((edit) => button("button", edit.action, () => openEditor(edit).focus()));
  const inputs = [...((fields?.element ?? answers).querySelectorAll?.("input, select, textarea") ?? []), comment];
  const [dropTyped, editDraft] = [keepTyped(question.id, inputs), storedEdit(question.id)];
  let [allowed, opened] = [{ answer: false, edit: false }, null];

  const showButtons = () => show(buttons, allowed.answer && answers, allowed.edit && editButtons);

  const typed = () =>
    inputs
      .filter((input) => !input.options && input.value.trim())
      .map(({ value }) => value)
      .join("\n");

  async function submit(members, refusal) {
    submitted = typed();
    // A card with no comment box may still hold a comment from another view's draft, which must not be sent unseen.
    const said = JSON.stringify(takesComment ? comment.value : "");
    if ((await send(`{${members},"comment":${said}}`, refusal)) !== false) return dropTyped();
    submitted = "";
    if (!allowed.answer && !allowed.edit) showTyped();
  }

  /** Someone else can settle the question while this person writes. */
  function showTyped() {
    const text = typed();
    show(element, text && text !== submitted && h("p.plain.muted.unsent", {}, "You had typed: ", text));
  }

  /** Takes away the plain answers, so that nobody approves the original while looking at their edit. */
  function openEditor(edit, begun) {
    const { element, refusal, read, text } = (opened = editor(edit, begun));
    element.addEventListener("input", () => editDraft.set({ action: edit.action, text: text() }));
    show(editing, element);
    show(
      buttons,
      button("button.primary", "Approve with this edit", () => {
        const members = read();
        if (members) submit(members, refusal);
      }),
      button("button", "Discard the edit", () => (closeEditor(), editButtons[0].focus())),
    );
    return opened;
  }

  /** Returns the text of the editor, or null if none was open. */
  function closeEditor() {
    if (!opened) return null;
    const text = opened.text();
    opened = null;
    editDraft.set(null);
    show(editing);
    showButtons();
    return text;
  }

  function allow(answer, edit) {
    if (answer === allowed.answer && edit === allowed.edit) return;
    if (!answer && edit && typed() === submitted) comment.value = "";
    allowed = { answer, edit };
    // Someone who has voted may still edit, and has nothing to comment on until they do.
    element.classList.toggle("voted", !answer);
    if (!answer && !edit) showTyped();
    else if (!element.contains(buttons)) show(element, body);
    if (!opened) showButtons();
  }

  const begun = editDraft.get();
  const resumed = question.may_edit && edits.find(({ action }) => action === begun?.action);
  if (resumed) openEditor(resumed, begun.text);

  const hasUnsent = () => Boolean(opened) || !["", submitted].includes(typed());

  return { element, allow, closeEditor, hasUnsent, fill: fields?.fill };
}
