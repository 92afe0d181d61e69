// Shows a JSON object to someone who does not read JSON: names as words, and nested values as nested lists.
import { h } from "./dom.js";
import { isObject, labelledEntries } from "./format.js";

/** Below this depth the indentation would leave no room for the values. */
const MAX_DEPTH = 4;

function valueView(value, depth) {
  if (typeof value === "string") return value || h("span.muted", {}, "(empty)");
  if (typeof value === "boolean") return value ? "Yes" : "No";
  const isNested = isObject(value) || Array.isArray(value);
  if (value === null || (isNested && !Object.keys(value).length)) return h("span.muted", {}, "(none)");
  if (!isNested || depth === MAX_DEPTH) return JSON.stringify(value);
  if (isObject(value)) return readableFields(value, depth + 1);
  return h(
    "ol",
    {},
    value.map((item) => h("li", {}, valueView(item, depth + 1))),
  );
}

export const readableFields = (object, depth = 0) =>
  Object.keys(object).length > 0 &&
  h(
    "dl.facts.readable",
    {},
    labelledEntries(object).map(([name, value, label]) => [
      h("dt", { title: name }, label),
      h("dd", {}, valueView(value, depth)),
    ]),
  );
