// What happened within a step: model calls, tool calls, failures and waits.
import { copyButton, h, pill, problem, show } from "../common/dom.js";
import { duration, fieldList, indentJson, title, tokens } from "../common/format.js";
import { dateTime } from "./parts.js";

const text = (content) => h("pre.plain", { tabindex: 0 }, content);

const failure = ({ code, message }) => h("div.problem", {}, h("strong", {}, code), h("p", {}, message));

const message = (label, { content, tool_calls }) => [
  h("h4", {}, label),
  (content || !tool_calls.length) && text(content || "(empty)"),
  tool_calls.map((call) => [h("p", {}, "Calls ", h("code", {}, call.name)), text(indentJson(call.arguments))]),
];

/** Leaves out the options that were not set. */
const given = (options) =>
  Object.fromEntries(Object.entries(options).filter(([, value]) => value !== null && value.length !== 0));

function wholeCall(call) {
  const { sampling = {}, tools = {}, format = null } = call.options ?? {};
  const { offered = [], ...choice } = tools;
  const options = given({ ...sampling, ...choice, format, tools: offered });
  return [
    call.changed && h("p.problem", {}, "A message has been deleted or edited since, so this is not all that was sent."),
    call.prompt.map((sent) => message(title(sent.role), sent)),
    call.images > 0 && h("p.muted", {}, `Images sent, and not kept: ${call.images}.`),
    Object.keys(options).length > 0 && h("details", {}, h("summary", {}, "Tools and options"), fieldList(options)),
    call.reply && message("Reply", call.reply),
    copyButton("Copy as JSON", () => JSON.stringify(call, null, 2)),
  ];
}

/** The prompt is fetched only when it is opened, since each call repeats the conversation. */
function modelCall(entry, load) {
  const body = h("div");
  let loaded = false;
  async function ontoggle({ target }) {
    if (!target.open || loaded) return;
    loaded = true;
    show(body, h("p.muted", {}, "Loading…"));
    try {
      show(body, wholeCall(await load(entry.number, (error) => show(body, problem(error)))));
    } catch (error) {
      loaded = false;
      show(body, problem(error));
    }
  }
  return [
    h("h3", {}, `Model call: ${entry.step}`),
    h("p.muted", {}, `${duration(entry.duration_ms)} · ${tokens(entry.usage)}`),
    entry.error && failure(entry.error),
    h("details.call", { ontoggle }, h("summary", {}, entry.error ? "Prompt" : "Prompt and reply"), body),
  ];
}

const toolCall = ({ name, server_label, arguments: sent, result, failed }) => [
  h("h3", {}, `Tool call: ${name} on ${server_label} `, failed && pill("error", "failed")),
  h("h4", {}, "Arguments"),
  text(indentJson(sent)),
  h("h4", {}, failed ? "Error" : "Result"),
  text(indentJson(result) || "(empty)"),
];

const wait = ({ kind, name, until }, at) =>
  h(
    "p.muted",
    {},
    "Paused on ",
    dateTime(at),
    kind === "timer" ? ` for the timer ${name}, set to ` : ` for the signal ${name}, due by `,
    dateTime(until),
    ".",
  );

/** One entry of a run's activity. `load(number, waiting)` fetches a whole model call. */
export function activityView(entry, load) {
  const views = {
    model_call: () => modelCall(entry, load),
    tool_call: () => toolCall(entry),
    error: () => [h("h3", {}, "The run failed on ", dateTime(entry.at)), failure(entry.error)],
    wait: () => entry.waits.map((each) => wait(each, entry.at)),
  };
  return h("div.activity", {}, views[entry.type]());
}

/** A model call of which only the start of the prompt was kept. */
export const callExcerpt = (call) => [
  h("h3", {}, `Model call: ${call.step}`),
  h(
    "p.muted",
    {},
    `${duration(call.duration_ms)} · ${tokens(call.usage)} · the last of its ${call.messages} prompt messages began:`,
  ),
  text(call.prompt),
  h("p.muted", {}, h("a", { href: "manual/docs/playground.md#runs" }, "How to see whole prompts")),
];
