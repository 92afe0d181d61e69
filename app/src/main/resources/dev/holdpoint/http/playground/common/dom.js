// Helpers that build DOM elements. Strings are always added as text nodes, so they cannot inject markup.

function fill(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (name.startsWith("on")) element.addEventListener(name.slice(2), value);
    else if (value !== false && value != null) element.setAttribute(name, value === true ? "" : value);
  }
  return show(element, children);
}

/** Replaces an element's children. Arrays are flattened, and false, null and "" are skipped. */
export function show(element, ...children) {
  element.replaceChildren(...children.flat(Infinity).filter((child) => child || child === 0));
  return element;
}

/** Creates an HTML element. `spec` is a tag name with optional classes, such as "p.muted". */
export function h(spec, attributes = {}, ...children) {
  const [tag, ...classes] = spec.split(".");
  return fill(document.createElement(tag), { class: classes.join(" ") || null, ...attributes }, children);
}

export const svg = (tag, attributes = {}, ...children) =>
  fill(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);

const versions = new WeakMap();

/** Shows one child for each item, and rebuilds only the changed ones, so that focus and typing survive a refresh. */
export function showEach(parent, items, keyOf, build) {
  const old = new Map([...parent.children].map((child) => [child.dataset.key, child]));
  const active = document.activeElement;
  const focused = [...parent.children].find((child) => child.contains(active))?.dataset.key;
  const wanted = items.map((item) => {
    const [key, version] = [keyOf(item), JSON.stringify(item)];
    const child = versions.get(old.get(key)) === version ? old.get(key) : build(item);
    child.dataset.key = key;
    versions.set(child, version);
    return child;
  });
  old.forEach((child) => wanted.includes(child) || child.remove());
  wanted.forEach((child, i) => parent.children[i] === child || parent.insertBefore(child, parent.children[i] ?? null));
  // An open card that was moved into a rebuilt child has lost the focus on the way.
  if (focused && active.isConnected && active.closest(".question[data-status=open]"))
    active.focus({ preventScroll: true });
  // The focus never moves to a button, which would take a space or an Enter that was meant for the old content.
  if (focused && document.activeElement === document.body)
    wanted
      .find((child) => child.dataset.key === focused)
      ?.querySelector(".question[data-status=open], a")
      ?.focus({ preventScroll: true });
}

/** A click handler that ignores the second half of a double click, which may land on a button that replaced the first. */
export const singleClick = (action) => (event) => event.detail < 2 && action(event);

/** Announces the text to screen readers. */
export function announce(words) {
  document.getElementById("announcer").textContent = words;
}

export const problem = (error) => h("p.problem", { role: "alert" }, error.message);

export const empty = (title, ...advice) => h("div.empty", {}, h("h2", {}, title), h("p", {}, advice));

export const pill = (status, words = status) => h("span.pill", { "data-status": status }, words);

/** Creates a link if the address is http(s), mailto or a path on this server, and plain text otherwise. */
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
      // Browsers deny the clipboard to a page that is not served over https.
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
