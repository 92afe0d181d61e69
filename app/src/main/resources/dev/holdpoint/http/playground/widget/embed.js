// The widget's chat, which runs in an iframe. It asks the host page for the user's token, the context and the theme.
import { Api, poll, untilReachable, within } from "../common/api.js";
import { Conversation } from "../chat/conversation.js";
import { empty, h, show } from "../common/dom.js";
import { getItem, scopeStorage, setItem } from "../common/storage.js";
import { chatPane } from "../chat/pane.js";
import { askHost, onHost } from "./host.js";
import { User } from "./user.js";

const HOST_POLL_MS = 1500;
const AGENT_TIMEOUT_MS = 4000;
const CONTEXT_TIMEOUT_MS = 10_000;
/** How often in a row the host may fail to name the user before their conversation is hidden. */
const MAX_HOST_FAILURES = 3;

const {
  agent: name = "ask_docs",
  label = "Ask AI",
  theme = "",
} = Object.fromEntries(new URLSearchParams(location.search));
const SESSION_KEY = `session.${name}`;
const byId = (id) => document.getElementById(id);
const [main, status, announcer] = [document.querySelector("main"), byId("status"), byId("announcer")];
const user = new User();
const api = new Api(user);
let [opening, watching] = [new AbortController(), new AbortController()];
let [agent, conversation, view, wantsFocus] = [null, null, null, false];

/** The context is an extra, so a message goes without it if the host fails to give it. */
async function metadata() {
  const context = await within(CONTEXT_TIMEOUT_MS, askHost("context"), null).catch(() => null);
  return typeof context === "string" ? { context } : (context ?? {});
}

function focusIfWanted() {
  if (!wantsFocus || main.hidden || !view?.element.isConnected) return;
  wantsFocus = false;
  view.focus();
}

/** In an outage, the description that was last fetched will do, so that the message box comes back. */
function describeAgent() {
  const fetched = api.get(`agents/${encodeURIComponent(name)}`);
  if (!agent) return fetched;
  return within(AGENT_TIMEOUT_MS, fetched, agent).catch((error) => (error.isTransient ? agent : Promise.reject(error)));
}

/** Takes the draft out of the conversation that is being left. */
function takeDraft() {
  if (!conversation) return "";
  const { draft } = conversation.outbox;
  conversation.outbox.draft = "";
  return draft;
}

/** Shows the stored conversation, or a new one if there is none. */
async function open() {
  opening.abort();
  const { signal } = (opening = new AbortController());
  const say = (words) => signal.aborted || show(main, h("p.empty.muted", { role: "status" }, words));
  say("Loading…");
  try {
    agent = await untilReachable(signal, describeAgent, (error) => say(`${error.message} Trying again…`));
    if (signal.aborted) return;
    const draft = takeDraft();
    conversation = new Conversation(api, agent.id, getItem(SESSION_KEY), signal);
    conversation.outbox.draft ||= draft;
    conversation.addEventListener("open", () => setItem(SESSION_KEY, conversation.id));
    view = chatPane(conversation, agent, { heading: h("h2", {}, "What would you like to know?"), metadata });
    show(main, view.element);
    focusIfWanted();
    api.get("health").then(
      ({ model }) => (byId("offline").hidden = model !== "offline"),
      () => {},
    );
  } catch (error) {
    if (signal.aborted) return;
    const again = h("p.choices.centred", {}, h("button", { onclick: open }, "Try again"));
    show(main, h("div", { role: "alert" }, empty("The assistant is not available", error.message), again));
  }
}

/** Hides the conversation without discarding it, for as long as it is not known who is looking. */
function conceal(words) {
  // The announcer holds the last reply, for screen readers.
  main.hidden = announcer.hidden = byId("fresh").disabled = true;
  announcer.textContent = "";
  status.hidden = false;
  status.textContent = words;
}

function reveal() {
  if (!main.hasChildNodes()) {
    scopeStorage(`widget.${user.id}`);
    open();
  }
  main.hidden = announcer.hidden = byId("fresh").disabled = false;
  status.hidden = true;
  focusIfWanted();
}

/** Follows the host's user and theme while the panel is open. Either can change with no page load. */
function watchHost(takeFocus) {
  watching.abort();
  const { signal } = (watching = new AbortController());
  let failures = 0;
  wantsFocus = takeFocus;
  poll(signal, HOST_POLL_MS, () =>
    askHost("theme").then((now) => (document.documentElement.dataset.theme = now ?? theme)),
  );
  poll(signal, HOST_POLL_MS, async () => {
    try {
      await user.headers();
      failures = 0;
      if (!signal.aborted) reveal();
    } catch (error) {
      if (++failures >= MAX_HOST_FAILURES || main.hidden) conceal(`${error.message} Trying again…`);
    }
  });
}

document.documentElement.dataset.theme = theme;
document.title = document.querySelector("h1").textContent = label;
byId("fresh").addEventListener("click", () => {
  // A message that is still on its way must not be sent to the conversation that is being left.
  conversation?.outbox.withdraw();
  setItem(SESSION_KEY, null);
  wantsFocus = true;
  open();
});
byId("close").addEventListener("click", () => askHost("close"));
addEventListener("keydown", (event) => event.key === "Escape" && !event.isComposing && askHost("close"));
user.addEventListener("replaced", () => {
  conceal("Loading…");
  askHost("reload");
});
// The user may have signed out in another tab.
document.addEventListener("visibilitychange", () => document.hidden || watching.signal.aborted || watchHost(false));
onHost("shown", () => watchHost(true));
onHost("hidden", () => {
  watching.abort();
  conceal("Loading…");
});
askHost("ready").then((panel) => {
  if (panel?.isOpen ?? true) watchHost(panel?.hasFocus ?? true);
  else watching.abort();
});
