// Served as /widget.js. Adds an "Ask AI" button to the host page. The chat is an iframe, loaded at the first click, so
// no reply ever enters the host page.
(() => {
  const { src, dataset } = document.currentScript;
  const server = new URL(".", src);
  const { agent = "ask_docs", label = "Ask AI", theme = "" } = dataset;
  const LOAD_TIMEOUT_MS = 3000;

  // The page's own rules override :host rules unless those are !important.
  const styles = new CSSStyleSheet();
  styles.replaceSync(`
    :host { all: initial !important; }
    :host::before, :host::after { display: none !important; }
    button, div { position: fixed; z-index: 2147483000; right: 20px; box-sizing: border-box; font: 15px/1.4 system-ui, sans-serif; }
    button { bottom: 20px; padding: 12px 20px; border: 0; border-radius: 24px; background: #0f766e; color: #fff;
      font-weight: 600; cursor: pointer; box-shadow: 0 4px 14px #0004; }
    button:focus-visible { outline: 3px solid #2dd4bf; outline-offset: 2px; }
    div { bottom: 76px; width: 420px; height: min(640px, 100dvh - 96px); border-radius: 14px; overflow: hidden;
      background: #fff; color: #1c1917; box-shadow: 0 0 0 1px #8885, 0 12px 40px #0004; }
    iframe { width: 100%; height: 100%; border: 0; }
    p { margin: 20px; }
    @media (max-width: 480px) { div { inset: 8px 8px 76px; width: auto; height: auto; } }
    @media print { button, div { display: none; } }
  `);

  const create = (tag, properties) => Object.assign(document.createElement(tag), properties);
  const host = create("holdpoint-widget");
  const button = create("button", {
    textContent: label,
    ariaExpanded: "false",
    ariaHasPopup: "dialog",
    onclick: () => toggle(panel.hidden),
  });
  const panel = create("div", { hidden: true, role: "dialog", ariaLabel: label });
  const frame = create("iframe", {
    title: label,
    allow: "clipboard-write",
    onload: () => setTimeout(explainIfRefused, LOAD_TIMEOUT_MS),
  });
  let ready = false;

  function toggle(open) {
    panel.hidden = !open;
    button.ariaExpanded = String(open);
    if (!open) return button.focus();
    if (!frame.isConnected) {
      frame.src = new URL(`embed?${new URLSearchParams({ agent, label, theme })}`, server);
      panel.replaceChildren(frame);
    }
    frame.focus();
    if (ready) frame.contentWindow.postMessage({ holdpoint: "focus" }, server.origin);
  }

  function explainIfRefused() {
    if (ready) return;
    panel.replaceChildren(
      create("p", {
        role: "alert",
        textContent: `The assistant did not load. Its server may be down, or may lack ${location.origin} in HOLDPOINT_CORS_ORIGINS.`,
      }),
    );
  }

  /** Reads a setting from the host page at each use, so that the page can renew a token or change its context. */
  async function supplied(name) {
    const value = window.holdpoint?.[name] ?? dataset[name];
    return (typeof value === "function" ? await value() : value) ?? null;
  }

  addEventListener("message", async ({ source, origin, data, ports: [reply] }) => {
    if (source !== frame.contentWindow || origin !== server.origin) return;
    ready = true;
    if (data.holdpoint === "close") toggle(false);
    try {
      reply.postMessage(["token", "context"].includes(data.holdpoint) ? await supplied(data.holdpoint) : null);
    } catch (error) {
      reply.postMessage(null);
      reportError(error);
    }
  });

  const root = host.attachShadow({ mode: "open" });
  root.adoptedStyleSheets = [styles];
  root.append(button, panel);
  // Attached outside the body, so that transforming or replacing the body does not move or remove the button.
  document.documentElement.append(host);
})();
