// The playground's frame. The address's query says what is shown, so every view can be linked to and reloaded.
import { Api, poll, query } from "./shared/api.js";
import { chatView } from "./chat/view.js";
import { announce, empty, h, show } from "./shared/dom.js";
import { inboxView } from "./inbox/view.js";
import { runsView, runView } from "./runs/view.js";
import { signIn } from "./signin.js";
import { keep, recall } from "./shared/storage.js";

const BADGE_LIMIT = 20;
const part = (id) => document.getElementById(id);
const main = document.querySelector("main");
const api = new Api(signIn);
let leaving = new AbortController();

const app = {
  api,
  agents: null,
  signedIn: signIn.has,
  /** Changes the address, and leaves the view as it is. */
  rename(place) {
    history.replaceState(null, "", `?${query(place)}`);
    markTabs(place);
  },

  /** `focus` selects what has the focus afterwards. */
  go(place, focus) {
    history.pushState(null, "", `?${query(place)}`);
    return route(focus);
  },

  async countWaiting() {
    const page = await api.get(`questions?status=open&limit=${BADGE_LIMIT}`).catch(() => null);
    if (!page) return;
    part("waiting").hidden = !page.data.length;
    part("waiting").textContent = page.data.length + (page.has_more ? "+" : "");
  },
};

function viewFor(place) {
  if (place.run) return ["runs", runView];
  if (place.question || place.view === "inbox") return ["inbox", inboxView];
  return place.view === "runs" ? ["runs", runsView] : ["chat", chatView];
}

/** The Chat tab leads back to the conversation that was last open. */
function markTabs(place) {
  const [name] = viewFor(place);
  for (const tab of document.querySelectorAll("[data-view]"))
    tab.ariaCurrent = tab.dataset.view === name ? "page" : null;
  if (name === "chat") document.querySelector("[data-view=chat]").setAttribute("href", `?${query(place)}`);
}

async function route(focus) {
  leaving.abort();
  const { signal } = (leaving = new AbortController());
  const place = Object.fromEntries(new URLSearchParams(location.search));
  const [, build] = viewFor(place);
  markTabs(place);
  // The old view stays in sight while the new one loads, but the address no longer names it.
  main.inert = true;
  try {
    app.agents ??= await api.all("agents");
    api.get("health").then(
      ({ model }) => (part("offline").hidden = model !== "offline"),
      () => {},
    );
    part("sign-out").hidden = !signIn.has();
    const view = await build(app, place, signal);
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
  app.go(Object.fromEntries(new URLSearchParams(anchor.search)));
});
addEventListener("popstate", () => route());
part("skip").addEventListener("click", () => main.focus());
part("sign-out").addEventListener("click", () => {
  leaving.abort();
  show(main);
  signIn.forget();
  location.replace("./");
});
part("theme").addEventListener("click", () => {
  const dark = (recall("theme") ?? (matchMedia("(prefers-color-scheme: dark)").matches ? "dark" : "light")) === "dark";
  keep("theme", (document.documentElement.dataset.theme = dark ? "light" : "dark"));
});
document.documentElement.dataset.theme = recall("theme") ?? "";
route();
