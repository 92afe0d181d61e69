// A paginated list that polls for changes. Only the current page is fetched, however long the list is.
import { poll, query } from "./api.js";
import { h, problem, show, showEach } from "./dom.js";

const PAGE_SIZE = 50;
const POLL_INTERVAL_MS = 2000;
/** A slow list is polled on one turn in this many. */
const SLOW_TURNS = 4;

/**
 * Fills `list` with a `row` for each item, and shows `placeholder`, an element or a function that gives one, if there are
 * none. The first page shown is the one past `after`, and `turned` gets each later value for it. `loaded` gets
 * each page, and `isSlow` says whether the server has to search for the list.
 */
export function pager(api, path, filters, signal, options) {
  const { list, row, placeholder, view = (item) => item, after, turned, loaded, isSlow } = options;
  const [notice, cursors] = [h("div"), after ? [after] : []];
  let [page, lastSequence, turns] = [{ data: [] }, 0, 0];
  /** The cursor that came from the address. The pages before it are not known. */
  let entry = after;

  /** The list is disabled until the new page arrives, because the rows and the cursor still belong to the old one. */
  function reload() {
    turned?.(cursors.at(-1));
    list.inert = true;
    return refresh();
  }

  const turnPage = (change) => async () => {
    if (list.inert) return;
    change();
    await reload();
    list.querySelector("a, summary")?.focus();
  };
  const previous = h("button", { hidden: true, onclick: turnPage(() => cursors.pop()) });
  const next = h("button", { hidden: true, onclick: turnPage(() => cursors.push(page.last_id)) }, "Next");

  /** If the row that has the focus goes, the row that takes its place gets it. */
  function draw() {
    const at = [...list.children].findIndex((child) => child.contains(document.activeElement));
    showEach(list, page.data.map(view), ({ id }) => id, row);
    if (at >= 0 && !list.contains(document.activeElement))
      (list.children[at] ?? list.lastElementChild)?.querySelector("a, summary")?.focus({ preventScroll: true });
  }

  async function refresh() {
    const sequence = ++lastSequence;
    const asked = api.get(`${path}?${query({ ...filters, limit: PAGE_SIZE, after: cursors.at(-1) })}`);
    const { fetched, error } = await asked.then(
      (fetched) => ({ fetched }),
      (error) => ({ error }),
    );
    if (sequence !== lastSequence || signal.aborted) return;
    // The page has been emptied, or the item that it starts after has been deleted. Earlier pages may still have items.
    if (cursors.length && (error?.status === 422 || fetched?.data.length === 0)) {
      cursors.pop();
      return reload();
    }
    if (fetched) {
      page = fetched;
      loaded?.(page);
      show(notice, !page.data.length && (typeof placeholder === "function" ? placeholder() : placeholder));
    } else {
      if (list.inert || [401, 403].includes(error.status)) page = { data: [] };
      const message = error.message + (page.data.length ? " This list may be out of date." : "");
      if (notice.textContent !== message) show(notice, problem({ message }));
      turns = 0;
    }
    list.inert = false;
    draw();
    previous.hidden = !cursors.length;
    previous.textContent = cursors.at(-1) === entry ? "First page" : "Previous";
    next.hidden = !page.has_more;
  }

  /** Shows the first page under other filters. */
  function filter(changed) {
    [filters, cursors.length, entry] = [changed, 0, undefined];
    return reload();
  }

  poll(signal, POLL_INTERVAL_MS, () => (turns++ % SLOW_TURNS === 0 || !isSlow?.()) && refresh());
  const buttons = h("div.choices", {}, previous, next);
  return { notice, buttons, footer: [notice, buttons], refresh, draw, filter };
}
