// The agent's words in a turn.
import { h } from "../common/dom.js";
import { markdown } from "../common/markdown.js";
import { panelsOf, panelsSoFar } from "../common/triage.js";
import { typedText } from "./message.js";
import { toolRun } from "./tools.js";

const MIN_QUOTE_LENGTH = 8;
const SEVERAL_QUESTIONS = /^\[[0-9a-f]{8}\] [^]*like this: [0-9a-f]{8} no$/m;

const hasPanels = (conversation) => conversation.agent === "oncall_copilot";

/** When the server repeats open questions, it words them for a client without cards. This page has cards. */
export function withoutQuestions({ id, run_id, text, questions }) {
  if (id === run_id || !questions.length) return text;
  if (questions.length > 1) return text.replace(SEVERAL_QUESTIONS, "");
  const [{ prompt }] = questions;
  const start = text.lastIndexOf(prompt);
  if (start < 0 || text.endsWith(prompt)) return text;
  return text.slice(0, start) + text.slice(start + prompt.length).replace(/^.*/, "");
}

/** Where the reply ends by quoting the person's message after a colon, whole or shortened, or -1. */
function quoteStart(text, message) {
  const colon = text.indexOf(`: ${message.slice(0, MIN_QUOTE_LENGTH)}`);
  if (colon < 0 || message.length < MIN_QUOTE_LENGTH) return -1;
  const quote = text.slice(colon + 2).replace(/…$/, "");
  return message.startsWith(quote) || quote.startsWith(message) ? colon + 2 : -1;
}

/** A person's own words stay as typed, even where the agent quotes them. */
export function replyView(conversation, turn, text) {
  const panels = hasPanels(conversation) && panelsOf(turn.text);
  if (panels) return panels;
  const start = turn.sources?.length ? -1 : quoteStart(text, conversation.firstMessageOf(turn));
  if (start < 0) return markdown(text, turn.sources);
  return [markdown(text.slice(0, start)), h("blockquote.quote", {}, typedText(text.slice(start)))];
}

/** The parts of the running turn, for `showEach`, so that an opened tool call stays open while text streams. */
export function liveParts(conversation) {
  const { text, written, tools } = conversation.live;
  return [
    ...tools.map((run, i) => ({ key: `tool ${i}`, run })),
    hasPanels(conversation) ? { key: "panels", written } : { key: "text", text },
  ];
}

export function livePart({ run, written, text }) {
  if (run) return toolRun(run);
  return h(
    "div.reply",
    {},
    written ? panelsSoFar(written) : text ? markdown(text) : h("p.muted.working", {}, "Working"),
  );
}
