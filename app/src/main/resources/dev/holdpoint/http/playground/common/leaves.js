// A labelled control for each text, number and yes-or-no in a JSON object.
import { h } from "./dom.js";
import { DECIMAL } from "./form.js";
import { isObject, labelledEntries } from "./format.js";

function controlFor(value, set) {
  if (typeof value === "string") return h("textarea", { rows: 1, oninput: ({ target }) => set(target.value) }, value);
  if (typeof value === "boolean")
    return h(
      "select",
      { oninput: ({ target }) => set(target.value === "Yes") },
      h("option", { selected: value }, "Yes"),
      h("option", { selected: !value }, "No"),
    );
  return h("input", {
    value: JSON.stringify(value),
    required: true,
    pattern: DECIMAL,
    title: "A number, such as 1250.50.",
    autocomplete: "off",
    oninput: ({ target }) => target.validity.valid && set(JSON.rawJSON(target.value)),
  });
}

/** Each control writes into `holder` and then calls `changed`. A number that is half typed is left out, and is `:invalid`. */
export const leafFields = (holder, changed, path = []) =>
  labelledEntries(holder).flatMap(([name, value, label]) => {
    const here = [...path, Array.isArray(holder) ? Number(name) + 1 : label];
    if (value === null) return [];
    if (isObject(value) || Array.isArray(value)) return leafFields(value, changed, here);
    const control = controlFor(value, (typed) => {
      holder[name] = typed;
      changed();
    });
    return h("label.field", {}, h("span", {}, here.join(" › ")), control);
  });
