// A bar of filters. It is built once, so that a reply never disturbs what is being typed in it.
import { h } from "../common/dom.js";

const TYPING_PAUSE_MS = 250;

export const searchBox = (placeholder) => h("input", { type: "search", placeholder, autocomplete: "off" });

export const dropdown = (all, options = []) => addOptions(h("select", {}, h("option", { value: "" }, all)), options);

/** Adds those of the [value, words] pairs that the control lacks. */
export function addOptions(control, options) {
  for (const [value, words] of options)
    if (![...control.options].some((option) => option.value === value)) control.append(h("option", { value }, words));
  return control;
}

/**
 * `fields` gives each parameter's [label, control], and `params` their first values. `changed` gets the values after each
 * change, once typing has paused.
 */
export function filterBar(fields, params, signal, changed) {
  const entries = Object.entries(fields);
  const read = (control) => (control.type === "checkbox" ? (control.checked ? "true" : "") : control.value.trim());
  const values = () => Object.fromEntries(entries.map(([name, [, control]]) => [name, read(control)]));
  let timer;

  function write(given) {
    for (const [name, [, control]] of entries) {
      const value = given[name] ?? "";
      if (control.options) addOptions(control, [[value, value]]);
      if (control.type === "checkbox") control.checked = value === "true";
      else control.value = value;
    }
  }

  function apply() {
    clearTimeout(timer);
    if (signal.aborted || JSON.stringify(values()) === applied) return;
    applied = JSON.stringify(values());
    changed(values());
  }

  function applySoon() {
    clearTimeout(timer);
    timer = setTimeout(apply, TYPING_PAUSE_MS);
  }

  write(params);
  let applied = JSON.stringify(values());
  return {
    element: h(
      "div.filter-bar",
      { role: "search", oninput: applySoon, onchange: apply },
      entries.map(([name, [label, control]]) =>
        control.type === "checkbox"
          ? h("label.check", {}, control, label)
          : h("label.field", { "data-filter": name }, h("span", {}, label), control),
      ),
    ),
    values,
    isSet: () => Object.values(values()).some(Boolean),
    clearButton: () =>
      h("button", { onclick: () => (write({}), apply(), entries[0][1][1].focus()) }, "Clear the filters"),
  };
}
