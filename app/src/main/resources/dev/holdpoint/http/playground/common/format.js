// Formats names, times and JSON values for display.
import { h } from "./dom.js";

/** A name, its seconds, and the least number of it to show. "In 1 day" would be far out for 47 hours. */
const UNITS = [
  ["day", 86400, 2],
  ["hour", 3600],
  ["minute", 60],
  ["second", 1],
];
const relative = new Intl.RelativeTimeFormat("en", { style: "short" });

export const title = (name) => name.replaceAll("_", " ").replace(/^./, (first) => first.toUpperCase());

export const optionLabel = (option) => title(option).replace(/^Re /, "Re-");

/** Turns `re_review_count` or `orderId` into words. */
const inWords = (name) =>
  optionLabel(name.replace(/(?<=[a-z])[A-Z](?=[a-z])/g, (capital) => ` ${capital.toLowerCase()}`));

/** Like `Object.entries`, with each field's label third. Fields whose words would read alike keep their exact names. */
export function labelledEntries(object) {
  const reading = (name) => inWords(name).toLowerCase().replace(/\s+/g, " ").trim();
  const alike = Map.groupBy(Object.keys(object), reading);
  const label = (name) => (alike.get(reading(name)).length > 1 ? name : inWords(name));
  return Object.entries(object).map(([name, value]) => [name, value, label(name)]);
}

/** A principal, such as `key:ada`, as a name. Null stays null. */
export const personName = (principal) =>
  principal === "visitor" ? "A visitor" : (principal?.replace(/^(key|jwt|foundry):/, "") ?? null);

/** Who a question is asked for, or null if they did not sign in. */
export const requesterOf = ({ requester, owner }) => requester ?? personName(owner);

export const isObject = (value) =>
  value !== null && typeof value === "object" && !Array.isArray(value) && !JSON.isRawJSON?.(value);

export const duration = (millis) => (millis < 1000 ? `${millis} ms` : `${(millis / 1000).toFixed(1)} s`);

export const tokens = (usage) => `${usage.input_tokens} tokens in, ${usage.output_tokens} out`;

function since(time) {
  const seconds = (Date.parse(time) - Date.now()) / 1000;
  if (seconds <= 0 && seconds > -10) return "just now";
  const [unit, size] = UNITS.find(([, size, least = 1]) => Math.abs(seconds) >= size * least) ?? UNITS.at(-1);
  return relative.format(Math.trunc(seconds / size), unit);
}

/** A <time> element that reads like "5 min. ago". The timer below keeps it up to date. */
export const relativeTime = (time) =>
  h("time", { datetime: time, title: new Date(time).toLocaleString() }, since(time));

setInterval(() => document.querySelectorAll("time").forEach((time) => (time.textContent = since(time.dateTime))), 5000);

export function tryParseJson(text, reviver) {
  try {
    return JSON.parse(text, reviver);
  } catch {
    return undefined;
  }
}

/**
 * A JSON.parse reviver that keeps the exact digits of a number that JavaScript would change, such as 20.50 or 2^53 + 1,
 * so that JSON.stringify writes them back.
 */
export const keepDigits = (_, value, { source } = {}) =>
  typeof value === "number" && source && source !== String(value) ? JSON.rawJSON(source) : value;

/** Indents JSON text. Returns it unchanged if it does not parse, or if this browser would round its numbers. */
export function indentJson(text) {
  const value = JSON.rawJSON && tryParseJson(text, keepDigits);
  return value === undefined ? text : JSON.stringify(value, null, 2);
}

/** A tool call's arguments as an object. Null if they are not one, or if this browser would round their numbers. */
export function argumentsOf({ arguments: given }) {
  const value = typeof given === "string" ? JSON.rawJSON && tryParseJson(given, keepDigits) : given;
  return isObject(value) ? value : null;
}

/** Shows an object's fields as a definition list. */
export function fieldList(object) {
  function value(given) {
    if (typeof given === "string") return given || "(empty)";
    const text = JSON.stringify(given, null, 2);
    return /^[[{]/.test(text) ? h("pre", { tabindex: 0 }, text) : text;
  }
  return h(
    "dl.facts",
    {},
    Object.entries(object).map(([name, given]) => [h("dt", {}, name), h("dd", {}, value(given))]),
  );
}

/** One of a run's timers, or of its waits for a signal. */
export function waitLine({ kind, name, until }) {
  const time = new Date(until).toLocaleString();
  const words = kind === "timer" ? `until ${time} (${name})` : `for ${name}, until ${time} at the latest`;
  return h("p.muted.wait", {}, `Waiting ${words}.`);
}
