// A paginated list that polls for changes. Only the current page is fetched, however long the list is.
import { poll, query } from "./api.js";
import { h, problem, show, showEach } from "./dom.js";

const PAGE_SIZE = 50;
const POLL_INTERVAL_MS = 2000;

/** Fills `list` with a `row` for each item, and shows `placeholder` if there are none. */
export function pager(api, path, filters, signal, { list, row, placeholder, view = (item) => item }) {
  const [notice, cursors] = [h("div"), []];
  const turnPage = (change) => async () => {
    if (list.inert) return;
    change();
    // Disable the list until the new page arrives, because the rows and the cursor still belong to the old page.
    list.inert = true;
    await refresh();
    list.querySelector("a")?.focus();
  };
  const previous = h("button", { hidden: true, onclick: turnPage(() => cursors.pop()) }, "Previous");
  const next = h("button", { hidden: true, onclick: turnPage(() => cursors.push(page.last_id)) }, "Next");
  let [page, lastSequence] = [{ data: [] }, 0];

  const draw = () => showEach(list, page.data.map(view), ({ id }) => id, row);

  async function refresh() {
    const sequence = ++lastSequence;
    try {
      const fetched = await api.get(`${path}?${query({ ...filters, limit: PAGE_SIZE, after: cursors.at(-1) })}`);
      if (sequence !== lastSequence) return;
      page = fetched;
      draw();
      show(notice, !page.data.length && placeholder);
    } catch (error) {
      if (sequence !== lastSequence) return;
      // The item that a page starts after may have been deleted.
      if (error.status === 422) cursors.length = 0;
      if (notice.textContent !== error.message) show(notice, problem(error));
    }
    list.inert = false;
    previous.hidden = !cursors.length;
    next.hidden = !page.has_more;
  }

  poll(signal, POLL_INTERVAL_MS, refresh);
  return { footer: [notice, h("div.choices", {}, previous, next)], refresh, draw };
}
