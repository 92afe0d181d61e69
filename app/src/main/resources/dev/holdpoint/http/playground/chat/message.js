// What a person wrote. It is shown as typed, and never as Markdown.
import { h, singleClick } from "../common/dom.js";

const FENCED = /(^```[^\n`]*\n[^]*?\n```[ \t]*$)/m;
const INLINE = /(`[^`\n]+`)/;
/** A line that is indented, or that ends as a statement or a block does. */
const CODE_LINE = /^(?:\t| {2})\s*[^\s*•-]|[{};]\s*$/;

function looksLikeCode(text) {
  const lines = text.split("\n").filter((line) => line.trim());
  return lines.length > 1 && lines.filter((line) => CODE_LINE.test(line)).length * 3 >= lines.length;
}

/** Splits the text at a pattern with one group, and builds the matches and what lies between them. */
const alternate = (text, pattern, match, rest) => text.split(pattern).map((part, i) => (i % 2 ? match : rest)(part));

const block = (code) => h("pre", {}, code);

function prose(text) {
  if (looksLikeCode(text)) return block(text);
  const parts = alternate(text, INLINE, (code) => h("code", {}, code), String);
  return text.trim() && h("div.plain", {}, parts);
}

/** Code is monospaced, whether it is fenced or was pasted bare. */
export const typedText = (text) =>
  alternate(
    text,
    FENCED,
    (fenced) => block(fenced.slice(fenced.indexOf("\n") + 1, fenced.lastIndexOf("\n"))),
    (rest) => prose(rest.replace(/^\n+|\n+$/g, "")),
  );

/** A long message scrolls, so the keyboard must be able to reach it. */
export const userMessage = (text) =>
  h(
    "div.user-message",
    { tabindex: (text.length > 200 || text.split("\n").length > 5) && 0 },
    h("span.unseen", {}, "You said: "),
    typedText(text),
  );

function delivery({ body }, outbox) {
  const { error } = outbox;
  if (!error) return h("span.working", {}, "Sending");
  const button = (label, action) => h("button", { onclick: singleClick(action) }, label);
  return [
    h(
      "span",
      { role: "alert" },
      h("strong", {}, body ? "Not confirmed yet. " : "Not sent yet. "),
      error.message,
      error.isTransient && " This page keeps trying.",
    ),
    !error.isTransient && button("Try again", () => outbox.resume()),
    button("Edit", () => outbox.withdraw()),
  ];
}

/** A message whose turn has not appeared yet. It looks sent only once the server has accepted it. */
export const pendingMessage = (message, outbox) =>
  message.turn
    ? h("div.turn", {}, userMessage(message.text))
    : h("div.turn.pending", {}, userMessage(message.text), h("p.delivery", {}, delivery(message, outbox)));
