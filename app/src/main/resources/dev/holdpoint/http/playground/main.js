// The playground's entry point and router. The query string selects the view, so every view can be linked to.
import { Api, poll, query, replyOrder } from "./common/api.js";
import { chatView } from "./chat/view.js";
import { announce, empty, h, show } from "./common/dom.js";
import { auditView } from "./inbox/audit.js";
import { discardCards } from "./inbox/detail.js";
import { inboxView } from "./inbox/view.js";
import { runsView, runView } from "./runs/view.js";
import { watchFiles } from "./runs/watch.js";
import { signIn } from "./signin.js";
import { clearTab, setItem, getItem } from "./common/storage.js";

const RETRY_MS = 3000;
const byId = (id) => document.getElementById(id);
const main = document.querySelector("main");
const api = new Api(signIn);
/** Signing out in one tab signs out the others. */
const signOuts = new BroadcastChannel("holdpoint.sign-out");
const countRequest = replyOrder();
let controller = new AbortController();
let watching;

const app = {
  api,
  agents: null,
  signedIn: signIn.has,
  /** Replaces the URL without rebuilding the view. */
  replaceUrl(params) {
    history.replaceState(null, "", `?${query(params)}`);
    markTabs(params);
  },

  /** Opens the view that `params` names. `focus` is a CSS selector for the element to focus afterwards. */
  navigate(params, focus) {
    history.pushState(null, "", `?${query(params)}`);
    return route(focus);
  },

  async countWaiting() {
    const isNewest = countRequest();
    const counts = await api.get("questions/count?status=open").catch(() => null);
    if (!isNewest()) return;
    byId("waiting").hidden = !counts?.count;
    byId("waiting").textContent = counts?.count.toLocaleString("en") ?? "";
  },
};

function viewFor(params) {
  if (params.run) return ["runs", runView];
  if (params.view === "audit") return ["inbox", auditView];
  if (params.question || params.view === "inbox") return ["inbox", inboxView];
  return params.view === "runs" ? ["runs", runsView] : ["chat", chatView];
}

/** Marks the current tab, and points the Chat tab at the conversation that was last open. */
function markTabs(params) {
  const [name] = viewFor(params);
  for (const tab of document.querySelectorAll("[data-view]"))
    tab.ariaCurrent = tab.dataset.view === name ? "page" : null;
  if (name === "chat") document.querySelector("[data-view=chat]").setAttribute("href", `?${query(params)}`);
}

async function route(focus) {
  controller.abort();
  const { signal } = (controller = new AbortController());
  const params = Object.fromEntries(new URLSearchParams(location.search));
  const [, build] = viewFor(params);
  markTabs(params);
  // The old view stays visible while the new one loads. Disable it, since it no longer matches the URL.
  main.inert = true;
  try {
    app.agents ??= await api.all("agents");
    watching ??= watchFiles(api, async () => (app.agents = await api.all("agents").catch(() => app.agents)));
    api.get("health").then(
      ({ model }) => (byId("offline").hidden = model !== "offline"),
      () => {},
    );
    byId("sign-out").hidden = !signIn.has();
    const view = await build(app, params, signal);
    if (signal.aborted) return;
    show(main, view.element).inert = false;
    document.title = `${view.title} · Holdpoint`;
    if (focus) main.querySelector(focus)?.focus();
    else if (view.focus) view.focus();
    else main.focus();
    announce(view.title);
    poll(signal, 5000, app.countWaiting);
  } catch (error) {
    if (signal.aborted) return;
    if (error.isTransient) setTimeout(() => signal.aborted || route(focus), RETRY_MS);
    const again = h("button", { onclick: () => route() }, error.status === 401 ? "Sign in" : "Try again");
    show(
      main,
      h(
        "div",
        { role: "alert" },
        empty("This cannot be shown", error.message),
        h("p.choices.centred", {}, again, h("a.button", { href: "./" }, "Back to the chat")),
      ),
    ).inert = false;
  }
}

function signOut() {
  controller.abort();
  show(main);
  byId("waiting").hidden = true;
  discardCards();
  signIn.forget();
  clearTab();
  location.replace("./");
}

document.addEventListener("click", (event) => {
  const anchor = event.target.closest("a[href^='?'], a[href='./']");
  if (!anchor || event.defaultPrevented || event.ctrlKey || event.metaKey || event.shiftKey) return;
  event.preventDefault();
  app.navigate(Object.fromEntries(new URLSearchParams(anchor.search)));
});
addEventListener("popstate", () => route());
byId("skip").addEventListener("click", () => main.focus());
byId("sign-out").addEventListener("click", () => {
  signOuts.postMessage(null);
  signOut();
});
signOuts.addEventListener("message", signOut);
// The Back button can restore a page as it was, with what its user could see before they signed out.
addEventListener(
  "pageshow",
  ({ persisted }) => persisted && !byId("sign-out").hidden && !signIn.has() && location.reload(),
);
byId("theme").addEventListener("click", () => {
  const dark = (getItem("theme") ?? (matchMedia("(prefers-color-scheme: dark)").matches ? "dark" : "light")) === "dark";
  setItem("theme", (document.documentElement.dataset.theme = dark ? "light" : "dark"));
});
document.documentElement.dataset.theme = getItem("theme") ?? "";
route();
