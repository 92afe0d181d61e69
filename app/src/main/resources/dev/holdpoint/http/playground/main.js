// The playground's entry point and router. The query string selects the view, so every view can be linked to.
import { Api, poll, query } from "./common/api.js";
import { chatView } from "./chat/view.js";
import { announce, empty, h, show } from "./common/dom.js";
import { inboxView } from "./inbox/view.js";
import { runsView, runView } from "./runs/view.js";
import { signIn } from "./signin.js";
import { clearTab, setItem, getItem } from "./common/storage.js";

const BADGE_LIMIT = 20;
const byId = (id) => document.getElementById(id);
const main = document.querySelector("main");
const api = new Api(signIn);
let controller = new AbortController();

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
    const page = await api.get(`questions?status=open&limit=${BADGE_LIMIT}`).catch(() => null);
    if (!page) return;
    byId("waiting").hidden = !page.data.length;
    byId("waiting").textContent = page.data.length + (page.has_more ? "+" : "");
  },
};

function viewFor(params) {
  if (params.run) return ["runs", runView];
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

document.addEventListener("click", (event) => {
  const anchor = event.target.closest("a[href^='?'], a[href='./']");
  if (!anchor || event.defaultPrevented || event.ctrlKey || event.metaKey || event.shiftKey) return;
  event.preventDefault();
  app.navigate(Object.fromEntries(new URLSearchParams(anchor.search)));
});
addEventListener("popstate", () => route());
byId("skip").addEventListener("click", () => main.focus());
byId("sign-out").addEventListener("click", () => {
  controller.abort();
  show(main);
  signIn.forget();
  clearTab();
  location.replace("./");
});
byId("theme").addEventListener("click", () => {
  const dark = (getItem("theme") ?? (matchMedia("(prefers-color-scheme: dark)").matches ? "dark" : "light")) === "dark";
  setItem("theme", (document.documentElement.dataset.theme = dark ? "light" : "dark"));
});
document.documentElement.dataset.theme = getItem("theme") ?? "";
route();
