// Served as /widget.js. Adds an "Ask AI" button to the host page. The chat is an iframe, loaded when it is first opened,
// so no reply ever enters the host page.
(() => {
  const { src, dataset } = document.currentScript;
  const server = new URL(".", src);
  const { agent = "ask_docs", label = "Ask AI" } = dataset;
  const GREETING_TIMEOUT_MS = 3000;
  const LOAD_TIMEOUT_MS = 20_000;
  const OPEN_KEY = `holdpoint.open.${agent}`;

  // A page has one widget. The same script again changes nothing, and one with other settings takes its place.
  const settings = JSON.stringify([server, agent, label]);
  const earlier = document.querySelector("holdpoint-widget");
  if (earlier?.dataset.settings === settings) return;
  earlier?.remove();

  // The page's own rules override :host rules unless those are !important.
  const styles = new CSSStyleSheet();
  styles.replaceSync(`
    :host { all: initial !important; }
    :host::before, :host::after { display: none !important; }
    section { width: 0; height: 0; padding: 0; border: 0; }
    button, div { position: fixed; right: 20px; box-sizing: border-box; font: 15px/1.4 system-ui, sans-serif; }
    button { bottom: 20px; padding: 12px 20px; border: 0; border-radius: 24px; background: #0f766e; color: #fff;
      font-weight: 600; cursor: pointer; box-shadow: 0 4px 14px #0004; }
    button:focus-visible { outline: 3px solid #2dd4bf; outline-offset: 2px; }
    div { bottom: 76px; width: 420px; height: min(640px, 100dvh - 96px); border-radius: 14px; overflow: hidden;
      background: light-dark(#fff, #16181b); color: light-dark(#1c1917, #e9e7e4);
      box-shadow: 0 0 0 1px #8885, 0 12px 40px #0004; }
    iframe { width: 100%; height: 100%; border: 0; }
    p { position: absolute; inset: 0; margin: 0; padding: 20px; background: inherit; }
    @media (max-width: 480px) { div { inset: 8px 8px 76px; width: auto; height: auto; } }
    @media print { button, div { display: none; } }
  `);

  const create = (tag, properties) => Object.assign(document.createElement(tag), properties);
  const host = create("holdpoint-widget");
  // A popover is in the top layer, where no transform or z-index of the host's elements reaches it.
  const layer = create("section", { popover: "manual" });
  const button = create("button", {
    textContent: label,
    ariaExpanded: "false",
    ariaHasPopup: "dialog",
    onclick: () => toggle(panel.hidden),
  });
  const panel = create("div", { hidden: true, role: "dialog", ariaLabel: label });
  const notice = create("p", { role: "status" });
  const frame = create("iframe", {
    title: label,
    allow: "clipboard-write",
    onload: () => expectGreeting(GREETING_TIMEOUT_MS),
  });
  let [ready, blocked, timer] = [false, false, 0];

  /** The theme that the host names, or else the one that it looks like, however its own theme switch works. */
  function theme() {
    if (["light", "dark"].includes(dataset.theme)) return dataset.theme;
    const pixel = create("canvas").getContext("2d", { willReadFrequently: true });
    const isDarkWith = (colour) => {
      pixel.fillStyle = colour;
      pixel.fillRect(0, 0, 1, 1);
      const [red, green, blue] = pixel.getImageData(0, 0, 1, 1).data;
      return red * 0.3 + green * 0.6 + blue * 0.1 < 128;
    };
    const page = [document.documentElement, document.body ?? document.documentElement];
    const wrappers = document
      .elementsFromPoint(innerWidth / 2, innerHeight / 2)
      .filter((element) => !page.includes(element) && element.clientWidth > innerWidth * 0.9)
      .filter((element) => element.clientHeight > innerHeight * 0.8 && getComputedStyle(element).position !== "fixed");
    // Under transparent backgrounds, the page is the opposite of its text.
    let isDark = isDarkWith(isDarkWith(getComputedStyle(page[1]).color) ? "#fff" : "#000");
    for (const element of [...page, ...wrappers.reverse()])
      isDark = isDarkWith(getComputedStyle(element).backgroundColor);
    return isDark ? "dark" : "light";
  }

  const applyTheme = () => (panel.style.colorScheme = theme());

  /** Whether the panel is open in this tab, across page changes. A browser may deny storage. */
  function remembered(open) {
    try {
      if (open) sessionStorage.setItem(OPEN_KEY, "true");
      else if (open === false) sessionStorage.removeItem(OPEN_KEY);
      return sessionStorage.getItem(OPEN_KEY) !== null;
    } catch {
      return false;
    }
  }

  function toggle(open, takeFocus = true) {
    panel.hidden = !open;
    button.ariaExpanded = String(open);
    remembered(open);
    if (open) applyTheme();
    if (ready) frame.contentWindow.postMessage({ holdpoint: open ? "shown" : "hidden" }, server.origin);
    else if (open && !blocked) load("Loading…");
    if (takeFocus) (open && frame.isConnected ? frame : button).focus();
  }

  function load(words) {
    const hadFocus = root.activeElement === frame;
    ready = false;
    notice.textContent = words;
    frame.remove();
    frame.src = new URL(`embed?${new URLSearchParams({ agent, label, theme: applyTheme() })}`, server);
    panel.prepend(frame);
    if (!notice.isConnected) panel.append(notice);
    if (hadFocus) frame.focus();
    expectGreeting(LOAD_TIMEOUT_MS);
  }

  /** A frame also reports that it has loaded when it holds an error page, so only its message counts. */
  function expectGreeting(millis) {
    clearTimeout(timer);
    timer = setTimeout(() => {
      if (ready || blocked || panel.hidden || !host.isConnected) return;
      console.warn(`Holdpoint: ${server} is down, or lacks ${location.origin} in HOLDPOINT_CORS_ORIGINS.`);
      load("The assistant did not load. Trying again…");
    }, millis);
  }

  document.addEventListener("securitypolicyviolation", ({ effectiveDirective, blockedURI, disposition }) => {
    if (effectiveDirective !== "frame-src" || disposition !== "enforce" || !blockedURI.startsWith(server.origin))
      return;
    blocked = true;
    frame.remove();
    notice.textContent = `This site blocks the assistant: its content security policy lacks ${server.origin} in frame-src.`;
  });

  /** Reads a setting from the host page at each use, so that the page can renew a token or change its context. */
  async function supplied(name) {
    const value = window.holdpoint?.[name] ?? dataset[name];
    return (typeof value === "function" ? await value() : value) ?? null;
  }

  const answers = {
    ready() {
      ready = true;
      notice.remove();
      return { isOpen: !panel.hidden, hasFocus: root.activeElement === frame };
    },
    theme: applyTheme,
    token: () => supplied("token"),
    context: () => supplied("context"),
    close: () => toggle(false),
    reload: () => load("Loading…"),
  };

  addEventListener("message", async ({ source, origin, data, ports: [reply] }) => {
    if (source !== frame.contentWindow || origin !== server.origin) return;
    try {
      reply.postMessage({ value: await answers[data.holdpoint]() });
    } catch (error) {
      reply.postMessage({ failed: true });
      console.warn(`Holdpoint: the page's ${data.holdpoint} failed.`, error);
    }
  });

  const root = host.attachShadow({ mode: "open" });
  host.dataset.settings = settings;
  root.adoptedStyleSheets = [styles];
  layer.append(button, panel);
  root.append(layer);
  // Attached outside the body, so that replacing the body does not remove the button.
  document.documentElement.append(host);
  layer.showPopover();
  if (remembered()) toggle(true, false);
})();
