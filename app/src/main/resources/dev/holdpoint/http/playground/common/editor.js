// An editor for a tool call's arguments, or for an update of a graph's state.
import { randomId } from "./api.js";
import { h, problem, show } from "./dom.js";
import { argumentsOf, fieldList, indentJson } from "./format.js";
import { leafFields } from "./leaves.js";

export const argumentsText = ({ arguments: given }) =>
  typeof given === "string" ? indentJson(given) : JSON.stringify(given, null, 2);

const argumentsEdit = ({ payload, arguments_schema: schema }) => ({
  action: "Edit the arguments",
  label: "Arguments to send instead (JSON)",
  hint: "An edit is a new request. The rules apply to it afresh, and earlier votes do not carry over.",
  text: argumentsText(payload) || "{}",
  reference: ["The tool’s schema", h("pre", { tabindex: 0 }, JSON.stringify(schema, null, 2))],
  hasFields: true,
  members: (text) => `"value":true,"arguments":${text}`,
});

const stateEdit = ({ type, payload }) => ({
  action: "Update the state",
  label: "State update (JSON)",
  hint: 'Give only the keys to change, such as {"amount": 20}. Earlier votes do not carry over.',
  text: "{}",
  // Any other card shows the state in its payload.
  reference: type === "tool_approval" && payload.state && ["The state", fieldList(payload.state)],
  // It would discard the votes, and change nothing.
  refusesEmpty: true,
  members: (text) => `"value":${text}`,
});

/** The kinds of edit that the question takes. */
export const editsOf = (question) =>
  [question.arguments_schema && argumentsEdit(question), question.takes_update && stateEdit(question)].filter(Boolean);

function problemWith(text, refusesEmpty) {
  try {
    const value = JSON.parse(text);
    if (!value || typeof value !== "object" || Array.isArray(value)) return "This must be a JSON object, in { and }.";
    return refusesEmpty && !Object.keys(value).length ? "The update is empty." : null;
  } catch (error) {
    return `This is not valid JSON: ${error.message}`;
  }
}

/**
 * `read()` gives the members of the answer's body, or shows a problem in `refusal` and gives null. The text is parsed only
 * to check it. It is sent as it was typed, since parsing would round its numbers. `begun` is the text to start with.
 */
export function editor({ label, hint, text, reference, refusesEmpty, hasFields, members }, begun = text) {
  const [help, refusal] = [h("small.muted", { id: randomId() }, hint), h("div", { id: randomId() })];
  const box = h(
    "textarea.json",
    { rows: 8, spellcheck: "false", autocapitalize: "off", "aria-describedby": `${help.id} ${refusal.id}` },
    begun,
  );
  // The text is what is sent. The fields write into it, and are built again when it is edited by hand.
  const fields = h("div");
  function showFields() {
    const value = hasFields && argumentsOf({ arguments: box.value });
    show(fields, value && leafFields(value, () => (box.value = JSON.stringify(value, null, 2))));
  }
  box.addEventListener("input", showFields);
  showFields();
  return {
    element: h(
      "div.editor",
      {},
      fields,
      h("label.field", {}, h("span", {}, label), box),
      refusal,
      help,
      reference && h("details", {}, h("summary.muted", {}, reference[0]), reference[1]),
    ),
    refusal,
    text: () => box.value,
    focus: () => (fields.querySelector("input, select, textarea") ?? box).focus(),
    read() {
      if (fields.querySelector(":invalid")?.reportValidity() === false) return null;
      const message = problemWith(box.value, refusesEmpty);
      if (!message) return members(box.value);
      show(refusal, problem({ message }));
      box.focus();
      return null;
    },
  };
}
