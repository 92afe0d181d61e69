// One page of a list that keeps itself up to date. Only that page is ever fetched, however long the list is.
import { poll, query } from "./api.js";
import { h, problem, show, showEach } from "./dom.js";

const PAGE_SIZE = 50;
const POLL_INTERVAL_MS = 2000;

/** Shows the items in `list`, each as `row` builds it, and `nothing` if there are none. */
export function pager(api, path, filters, signal, { list, row, placeholder, view = (item) => item }) {
  const [notice, cursors] = [h("div"), []];
  const turnPage = (change) => async () => {
    if (list.inert) return;
    change();
    // The rows and the cursor are the old page's until a reply for the new one has come.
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
