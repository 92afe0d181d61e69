// Builds elements. A string is always added as text, so nothing that passes through here can be markup.

function fill(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (name.startsWith("on")) element.addEventListener(name.slice(2), value);
    else if (value !== false && value != null) element.setAttribute(name, value === true ? "" : value);
  }
  return show(element, children);
}

/** Replaces an element's children. Lists are flattened, and false, null and "" stand for nothing. */
export function show(element, ...children) {
  element.replaceChildren(...children.flat(Infinity).filter((child) => child || child === 0));
  return element;
}

/** `spec` is a tag with any classes, such as "p.muted". */
export function h(spec, attributes = {}, ...children) {
  const [tag, ...classes] = spec.split(".");
  return fill(document.createElement(tag), { class: classes.join(" ") || null, ...attributes }, children);
}

export const svg = (tag, attributes = {}, ...children) =>
  fill(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);

const versions = new WeakMap();

/** Shows one child for each item, and builds again only those that changed, so that focus and typing survive a refresh. */
export function showEach(parent, items, keyOf, build) {
  const old = new Map([...parent.children].map((child) => [child.dataset.key, child]));
  const focused = [...parent.children].find((child) => child.contains(document.activeElement))?.dataset.key;
  const wanted = items.map((item) => {
    const [key, version] = [keyOf(item), JSON.stringify(item)];
    const child = versions.get(old.get(key)) === version ? old.get(key) : build(item);
    child.dataset.key = key;
    versions.set(child, version);
    return child;
  });
  old.forEach((child) => wanted.includes(child) || child.remove());
  wanted.forEach((child, i) => parent.children[i] === child || parent.insertBefore(child, parent.children[i] ?? null));
  // The focus never moves to a button, which would take a space or an Enter that was meant for the old content.
  if (focused && document.activeElement === document.body)
    wanted
      .find((child) => child.dataset.key === focused)
      ?.querySelector(".question[data-status=open], a")
      ?.focus({ preventScroll: true });
}

/** A click handler that ignores the second half of a double click, which may land on a button that replaced the first. */
export const singleClick = (action) => (event) => event.detail < 2 && action(event);

/** Says it to a screen reader. */
export function announce(words) {
  document.getElementById("announcer").textContent = words;
}

export const problem = (error) => h("p.problem", { role: "alert" }, error.message);

export const empty = (title, ...advice) => h("div.empty", {}, h("h2", {}, title), h("p", {}, advice));

export const pill = (status, words = status) => h("span.pill", { "data-status": status }, words);

/** A link, if the address is one that is safe to follow, and otherwise only its words. */
export function link(address, ...words) {
  return /^(https?:\/\/|mailto:|\/(?![/\\]))/i.test(address)
    ? h("a", { href: address, target: "_blank", rel: "noopener noreferrer" }, words)
    : h("span", { title: address }, words);
}

export function copyButton(label, text) {
  async function copy({ currentTarget: button }) {
    try {
      await navigator.clipboard.writeText(text());
      button.textContent = "Copied";
      announce("Copied");
      setTimeout(() => (button.textContent = label), 1500);
    } catch {
      // Browsers keep the clipboard from a page that is not on https.
      prompt("Copy this:", text());
    }
  }
  return h("button.quiet", { type: "button", onclick: copy }, label);
}

export function select(label, options, value, onchange) {
  const choices = options.map(([id, words]) => h("option", { value: id, selected: id === value }, words));
  return h(
    "label.field",
    {},
    h("span", {}, label),
    h("select", { "aria-label": label, onchange: (event) => onchange(event.target.value) }, choices),
  );
}
