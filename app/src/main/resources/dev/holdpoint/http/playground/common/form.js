// The fields of a form, built from its JSON Schema. They are read as JSON text, so that no number is ever rounded.
// A field has an `element`, `fill(value)`, `validate(needed)`, and `read(needed)`, which is undefined for a blank one.
import { randomId } from "./api.js";
import { h } from "./dom.js";
import { labelledEntries, optionLabel, tryParseJson } from "./format.js";

const INTEGER = "-?(0|[1-9][0-9]*)";
export const DECIMAL = `${INTEGER}(\\.[0-9]+)?([eE][+\\-]?[0-9]+)?`;

const labelOf = (words, required) => words + (required ? "" : " (optional)");

/** Has no default, so that nobody gives an answer by overlooking a field. */
const choice = (values, label) => ({
  control: h(
    "select",
    {},
    h("option", { value: "" }),
    values.map((value) => h("option", { value: JSON.stringify(value) }, label(value))),
  ),
});

// A number input would change with the mouse wheel, and shows a decimal differently in each locale.
const number = (pattern, hint) => ({ control: h("input", { pattern, title: hint, autocomplete: "off" }), hint });

const quoted = (control) => ({ control, toJson: JSON.stringify, toText: String });

function localTime(instant) {
  const time = new Date(instant);
  return new Date(time - time.getTimezoneOffset() * 60_000).toISOString().slice(0, 19);
}

const dateTime = () => ({
  control: h("input", { type: "datetime-local", step: 1, max: "9999-12-31T23:59:59" }),
  hint: `In your time zone, ${Intl.DateTimeFormat().resolvedOptions().timeZone}.`,
  toJson: (text) => JSON.stringify(new Date(text).toISOString().replace(".000", "")),
  toText: localTime,
});

function example({ type, format, enum: values, items = {}, properties = {} }) {
  if (values) return values[0];
  if (type === "array") return [example(items)];
  if (type === "object")
    return Object.fromEntries(Object.entries(properties).map(([name, field]) => [name, example(field)]));
  const ofFormat = { date: "2030-01-31", "date-time": "2030-01-31T09:00:00Z" }[format];
  return ofFormat ?? { integer: 1, number: 1.5, boolean: true }[type] ?? "text";
}

const json = (schema) => ({
  control: h("textarea.json", { rows: 2, spellcheck: "false", autocapitalize: "off" }),
  hint: `JSON, such as ${JSON.stringify(example(schema))}`,
  toText: (value) => JSON.stringify(value, null, 2),
  problemWith: (text) => (tryParseJson(text) === undefined ? "This is not valid JSON." : ""),
});

function inputFor(schema) {
  if (schema.enum) return choice(schema.enum, (value) => optionLabel(String(value)));
  if (schema.type === "boolean") return choice([true, false], (value) => (value ? "Yes" : "No"));
  if (schema.type === "integer") return number(INTEGER, "A whole number.");
  if (schema.type === "number") return number(DECIMAL, "A number, such as 1250.50.");
  if (schema.type !== "string") return json(schema);
  if (schema.format === "date") return quoted(h("input", { type: "date", max: "9999-12-31" }));
  return schema.format === "date-time" ? dateTime() : quoted(h("textarea", { rows: 1 }));
}

function singleField(schema, label) {
  const { control, hint, toJson = String, toText = JSON.stringify, problemWith = () => "" } = inputFor(schema);
  const help = h("small.muted", { id: randomId() }, [schema.description, hint].filter(Boolean).join(" "));
  if (help.textContent) control.setAttribute("aria-describedby", help.id);
  // A copied value that is left alone is sent as it came. Voters must agree, even on how a time's offset is written.
  let copied = null;
  const isCopy = () => copied?.text === control.value;
  return {
    element: h("div", {}, h("label.field", {}, h("span", {}, label), control), help.textContent && help),
    read: () => (isCopy() ? copied.json : control.value ? toJson(control.value) : undefined),
    fill(value) {
      control.value = value === undefined ? "" : toText(value);
      copied = value === undefined ? null : { text: control.value, json: JSON.stringify(value) };
    },
    validate(needed) {
      control.required = needed && (control.value !== "" || !isCopy());
      control.setCustomValidity(control.value && problemWith(control.value));
    },
  };
}

/** What `else` requires is needed unless the fields have the constants under `if`, as when a form is declined. */
function objectField({ properties, required = [], description, if: condition, else: otherwise }, label) {
  const members = labelledEntries(properties).map(([name, schema, words]) => {
    const [always, usually] = [required.includes(name), otherwise?.required?.includes(name) ?? false];
    const field = (schema.properties ? objectField : singleField)(schema, labelOf(words, always || usually));
    return { name, field, isNeeded: () => always || (usually && !conditionHolds()) };
  });
  const conditionHolds = () =>
    members
      .filter(({ name }) => Object.hasOwn(condition?.properties ?? {}, name))
      .every(({ name, field }) => field.read(false) === JSON.stringify(condition.properties[name].const));
  let copied = false;
  const isGiven = () => copied || members.some(({ field }) => field.read(false) !== undefined);
  return {
    element: h(
      "fieldset.group",
      { oninput: () => (copied = false) },
      label && h("legend", {}, label),
      description && h("small.muted", {}, description),
      members.map(({ field }) => field.element),
    ),
    read(needed) {
      if (!needed && !isGiven()) return undefined;
      const values = members.map(({ name, field, isNeeded }) => [JSON.stringify(name), field.read(isNeeded())]);
      return `{${values.flatMap(([name, value]) => (value === undefined ? [] : `${name}:${value}`)).join()}}`;
    },
    fill(value) {
      copied = value !== undefined;
      members.forEach(({ name, field }) => field.fill(value?.[name]));
    },
    // An optional object may be left blank, but not half filled.
    validate: (needed) => members.forEach(({ field, isNeeded }) => field.validate(isNeeded() && (needed || isGiven()))),
  };
}

/** `read()` gives the answer as JSON text, and `fill(value)` copies in an earlier answer. */
export function schemaFields(schema) {
  const root = objectField(schema);
  const validate = () => root.validate(true);
  root.element.addEventListener("input", validate);
  root.element.addEventListener("change", validate);
  validate();
  return {
    element: root.element,
    read: () => root.read(true),
    fill(value) {
      root.fill(value);
      validate();
      root.element.querySelector("input, select, textarea")?.focus();
    },
  };
}
