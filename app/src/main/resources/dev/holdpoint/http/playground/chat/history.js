// Past conversations, the one last used first. The search, the length of the list and its scroll position are kept for
// the tab, since choosing a conversation rebuilds the view.
import { query, replyOrder, untilReachable } from "../common/api.js";
import { h, problem, show, showEach } from "../common/dom.js";
import { relativeTime, tryParseJson } from "../common/format.js";
import { getItem, setItem } from "../common/storage.js";

const PAGE_SIZE = 20;
const MAX_PAGE_SIZE = 100;
const SEARCH_DELAY_MS = 200;
const STATUSES = { interrupted: "waiting", waiting: "waiting", running: "running", error: "failed" };

/** A session that is used between two pages can be on both. */
async function fetchSessions(api, agent, { search, count }) {
  const sessions = new Map();
  let page;
  do {
    const limit = Math.min(count - sessions.size, MAX_PAGE_SIZE);
    const params = { graph_id: agent, order_by: "last_used_at", q: search.trim(), limit, after: page?.last_id };
    page = await api.get(`sessions?${query(params)}`);
    page.data.forEach((session) => sessions.set(session.id, session));
  } while (page.has_more && sessions.size < count);
  return { sessions: [...sessions.values()], hasMore: page.has_more };
}

export function history({ api, navigate }, conversation) {
  const { agent, signal } = conversation;
  const place = tryParseJson(getItem(`history.${agent}`)) ?? { search: "", count: PAGE_SIZE, top: 0 };
  const remember = (changes) => setItem(`history.${agent}`, JSON.stringify(Object.assign(place, changes)), false);
  const list = h("ul.list", { onkeydown: moveFocus, onfocusin: ({ target }) => makeTabStop(target.closest("li")) });
  const [status, failure] = [h("p.muted", { role: "status" }), h("div")];
  const older = h("button.quiet", { hidden: true, onclick: showOlder }, "Show older");
  const scroller = h("div.past", { onscroll: () => remember({ top: scroller.scrollTop }) }, list, status, older);
  const search = h("input", {
    type: "search",
    "aria-label": "Search past conversations",
    placeholder: "Search",
    value: place.search,
    maxlength: 200,
    oninput() {
      remember({ search: search.value, count: PAGE_SIZE, top: 0 });
      clearTimeout(timer);
      timer = setTimeout(refresh, SEARCH_DELAY_MS);
    },
  });
  const request = replyOrder();
  let timer;

  /** Tab passes only one row, and the arrow keys reach the others. */
  function makeTabStop(chosen) {
    for (const control of list.querySelectorAll("a, button")) control.tabIndex = chosen?.contains(control) ? 0 : -1;
  }

  function moveFocus(event) {
    const { nextSibling, previousSibling } = event.target.closest("li");
    const to = { ArrowDown: nextSibling, ArrowUp: previousSibling, Home: list.firstChild, End: list.lastChild };
    if (!to[event.key]) return;
    event.preventDefault();
    to[event.key].firstChild.focus();
  }

  async function showOlder() {
    const shown = list.children.length;
    remember({ count: place.count + PAGE_SIZE });
    await refresh();
    if ([older, document.body].includes(document.activeElement)) list.children[shown]?.firstChild.focus();
  }

  async function deleteSession({ id }) {
    if (!confirm("Delete this conversation, with its runs and questions?")) return;
    await api.delete(`sessions/${id}`).catch((error) => error.isGone || Promise.reject(error));
    if (signal.aborted) return;
    return id === conversation.id ? navigate({ agent }) : refresh();
  }

  function row(session) {
    const name = session.title || "Empty conversation";
    const state = STATUSES[session.status];
    return h(
      "li",
      {},
      h(
        "a",
        { href: `?${query({ agent, session: session.id })}`, "aria-current": session.current && "page" },
        h("span.clip", {}, name),
        h("small.muted", {}, relativeTime(session.last_used_at), state && ` · ${state}`),
      ),
      h("button.quiet", { "aria-label": `Delete “${name}”`, onclick: () => deleteSession(session).catch(fail) }, "✕"),
    );
  }

  const fail = (error) => show(failure, problem(error));

  async function load() {
    const [isNewest, wanted] = [request(), { ...place }];
    const { sessions, hasMore } = await fetchSessions(api, agent, wanted);
    if (!isNewest() || wanted.search !== place.search) return;
    const marked = sessions.map((session) => ({ ...session, current: session.id === conversation.id }));
    showEach(list, marked, ({ id }) => id, row);
    const stop = list.querySelector(":focus") ?? list.querySelector("[aria-current]") ?? list.firstChild;
    makeTabStop(stop?.closest("li"));
    show(status, !sessions.length && (wanted.search.trim() ? "No conversation has those words." : "None yet."));
    show(failure);
    older.hidden = !hasMore;
    scroller.scrollTop = place.top;
  }

  const refresh = () => untilReachable(signal, load, () => show(status, "Reconnecting…")).catch(fail);

  return { element: [search, failure, scroller], refresh };
}
