// Finds runs by words. The server has no index of words, so the page reads the runs that pass the filters, newest first.
import { query, untilReachable } from "../common/api.js";
import { h, problem, show, showEach } from "../common/dom.js";

const RUNS_PER_SEARCH = 1000;
const MATCHES_PER_SEARCH = 50;
const RUN_ID = /^[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}$/;

function hasWords({ id, graph_id, owner, end_user, error, metadata }, words) {
  const text = [id, graph_id, owner, end_user, error?.code, error?.message, JSON.stringify(Object.values(metadata))];
  return words.every((word) => text.join("\n").toLowerCase().includes(word));
}

/** Fills `list` with a `row` for each match. The footer says how far the search has gone. */
export function wordSearch(api, filters, words, signal, { list, row }) {
  const [notice, matches] = [h("div", { role: "status" }), []];
  const older = h("button", { hidden: true, onclick: search }, "Search older runs");
  let [page, read] = [{ has_more: true }, 0];

  const get = (path) =>
    untilReachable(
      signal,
      () => api.get(path),
      (error) => show(notice, problem(error)),
    );

  /** A whole id needs no search, however old its run is. */
  async function lookUp() {
    if (words.length > 1 || !RUN_ID.test(words[0]) || Object.values(filters).some(Boolean)) return null;
    return get(`runs/${words[0]}`).catch((error) => (error.isGone ? null : Promise.reject(error)));
  }

  async function readOlder() {
    const [maxRead, maxMatches] = [read + RUNS_PER_SEARCH, matches.length + MATCHES_PER_SEARCH];
    while (page.has_more && read < maxRead && matches.length < maxMatches && !signal.aborted) {
      page = await get(`runs?${query({ ...filters, limit: 100, after: page.last_id })}`);
      read += page.data.length;
      matches.push(...page.data.filter((run) => hasWords(run, words)));
      showEach(list, matches, ({ id }) => id, row);
    }
    const searched = page.has_more ? `the newest ${read.toLocaleString("en")}` : read.toLocaleString("en");
    const found = `${matches.length} of ${searched} ${read === 1 ? "run" : "runs"} matched at ${new Date().toLocaleTimeString()}.`;
    show(notice, h("p.muted", {}, found, " Messages are not searched."));
  }

  async function search() {
    older.disabled = true;
    show(notice, h("p.muted", {}, "Searching…"));
    try {
      const run = read === 0 && (await lookUp());
      if (run) return void (show(list, row(run)), show(notice));
      await readOlder();
      older.hidden = !page.has_more;
    } catch (error) {
      show(notice, problem(error));
    }
    older.disabled = false;
  }

  search();
  return { footer: [notice, h("div.choices", {}, older)] };
}
