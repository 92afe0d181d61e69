// Renders Markdown from a model or a tool. HTML is shown as text and images as links, and the result is sanitised.
import { Marked } from "../marked.js";
import purify from "../purify.js";
import { copyButton, h, link, show } from "./dom.js";

const MAX_HIGHLIGHT_LENGTH = 20_000;
const TAGS = "p br hr h1 h2 h3 h4 h5 h6 ul ol li blockquote pre code em strong del a table thead tbody tr th td".split(
  " ",
);
const STRICT = { ALLOW_DATA_ATTR: false, ALLOW_ARIA_ATTR: false, RETURN_DOM_FRAGMENT: true };

const escaped = (text) => text.replace(/[&<>"]/g, (character) => `&#${character.charCodeAt(0)};`);

const parser = new Marked({
  breaks: true,
  // With these tokenizers disabled, HTML tags and link definitions are parsed as ordinary text.
  tokenizer: { html() {}, tag() {}, def() {} },
  renderer: {
    image: ({ href, text }) => `<a href="${escaped(href)}">Image: ${escaped(text || href)}</a>`,
    checkbox: ({ checked }) => (checked ? "☑ " : "☐ "),
  },
});

function highlight(code) {
  const [text, language] = [code.textContent, code.className.replace("language-", "")];
  code.removeAttribute("class");
  if (globalThis.hljs?.getLanguage(language) && text.length < MAX_HIGHLIGHT_LENGTH) {
    const html = hljs.highlight(text, { language }).value;
    show(code, purify.sanitize(html, { ...STRICT, ALLOWED_TAGS: ["span"], ALLOWED_ATTR: ["class"] }));
  }
  const [block, frame] = [code.parentElement, h("div.code")];
  block.tabIndex = 0;
  block.replaceWith(frame);
  show(
    frame,
    block,
    copyButton("Copy code", () => text),
  );
}

function linkCitations(root, sources) {
  const walker = document.createTreeWalker(root, NodeFilter.SHOW_TEXT);
  const texts = [];
  while (walker.nextNode()) if (!walker.currentNode.parentElement.closest("code, a")) texts.push(walker.currentNode);
  for (const text of texts) {
    const parts = text.data.split(/(\[\d+\])/).map((part) => {
      const source = sources.find(({ number }) => part === `[${number}]`);
      return source ? h("sup", { title: source.title }, link(source.url, part)) : part;
    });
    text.replaceWith(...parts);
  }
}

export function markdown(text, sources = []) {
  const root = h(
    "div.prose",
    {},
    purify.sanitize(parser.parse(text), {
      ...STRICT,
      ALLOWED_TAGS: TAGS,
      ALLOWED_ATTR: ["href", "class", "start", "align"],
    }),
  );
  root
    .querySelectorAll("a")
    .forEach((anchor) => anchor.replaceWith(link(anchor.getAttribute("href") ?? "", ...anchor.childNodes)));
  root.querySelectorAll("pre > code").forEach(highlight);
  if (sources.length) linkCitations(root, sources);
  return root;
}
