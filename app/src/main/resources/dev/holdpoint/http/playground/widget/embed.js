// The widget's chat, which runs in an iframe. It asks the host page for the user's token and context.
import { Api, randomId } from "../common/api.js";
import { Conversation } from "../chat/conversation.js";
import { empty, h, show } from "../common/dom.js";
import { setItem, getItem } from "../common/storage.js";
import { chatPane } from "../chat/pane.js";

const {
  agent: name = "ask_docs",
  label = "Ask AI",
  theme = "",
} = Object.fromEntries(new URLSearchParams(location.search));
const main = document.querySelector("main");
let [controller, view] = [new AbortController(), null];

/** Sends a request to the host page. The reply uses a private MessageChannel, so no other frame can forge it. */
function askHost(want) {
  if (parent === window) return null;
  const { port1, port2 } = new MessageChannel();
  parent.postMessage({ holdpoint: want }, "*", [port2]);
  return new Promise((resolve) => (port1.onmessage = ({ data }) => resolve(data)));
}

if (!getItem("visitor")) setItem("visitor", randomId());

const api = new Api({
  async headers() {
    const token = await askHost("token");
    return token ? { Authorization: `Bearer ${token}` } : { "Holdpoint-Visitor": getItem("visitor") };
  },
  retry: () => false,
});

async function metadata() {
  const context = await askHost("context");
  return typeof context === "string" ? { context } : (context ?? {});
}

async function open(session) {
  controller.abort();
  const { signal } = (controller = new AbortController());
  show(main);
  setItem(`session.${name}`, session, false);
  try {
    const agent = await api.get(`agents/${encodeURIComponent(name)}`);
    if (signal.aborted) return;
    const conversation = new Conversation(api, agent.id, session, signal);
    conversation.addEventListener("open", () => setItem(`session.${name}`, conversation.id, false));
    view = chatPane(conversation, agent, { heading: h("h2", {}, "What would you like to know?"), metadata });
    show(main, view.element);
    view.focus();
  } catch (error) {
    if (signal.aborted) return;
    show(main, h("div", { role: "alert" }, empty("The assistant is not available", error.message)));
  }
}

document.documentElement.dataset.theme = theme;
document.querySelector("h1").textContent = label;
document.getElementById("fresh").addEventListener("click", () => open(null));
document.getElementById("close").addEventListener("click", () => askHost("close"));
addEventListener("keydown", (event) => event.key === "Escape" && askHost("close"));
addEventListener("message", ({ source, data }) => source === parent && data?.holdpoint === "focus" && view?.focus());
fetch("health")
  .then((reply) => reply.json())
  .then(({ model }) => (document.getElementById("offline").hidden = model !== "offline"));
askHost("ready");
open(getItem(`session.${name}`));
