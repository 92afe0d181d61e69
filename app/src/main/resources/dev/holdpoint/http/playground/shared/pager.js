// One page of a list that keeps itself up to date. Only that page is ever fetched, however long the list is.
import { poll, query } from "./api.js";
import { h, problem, show, showEach } from "./dom.js";

const PAGE = 50;
const BETWEEN_LOOKS = 2000;

/** Shows the items in `list`, each as `row` builds it, and `nothing` if there are none. */
export function pager(api, path, filters, signal, { list, row, nothing, view = (item) => item }) {
  const [notice, cursors] = [h("div"), []];
  const turn = (change) => async () => {
    if (list.inert) return;
    change();
    // The rows and the cursor are the old page's until a reply for the new one has come.
    list.inert = true;
    await refresh();
    list.querySelector("a")?.focus();
  };
  const previous = h("button", { hidden: true, onclick: turn(() => cursors.pop()) }, "Previous");
  const next = h("button", { hidden: true, onclick: turn(() => cursors.push(page.last_id)) }, "Next");
  let [page, asked] = [{ data: [] }, 0];

  const draw = () => showEach(list, page.data.map(view), ({ id }) => id, row);

  async function refresh() {
    const mine = ++asked;
    try {
      const fetched = await api.get(`${path}?${query({ ...filters, limit: PAGE, after: cursors.at(-1) })}`);
      if (mine !== asked) return;
      page = fetched;
      draw();
      show(notice, !page.data.length && nothing);
    } catch (error) {
      if (mine !== asked) return;
      // The item that a page starts after may have been deleted.
      if (error.status === 422) cursors.length = 0;
      if (notice.textContent !== error.message) show(notice, problem(error));
    }
    list.inert = false;
    previous.hidden = !cursors.length;
    next.hidden = !page.has_more;
  }

  poll(signal, BETWEEN_LOOKS, refresh);
  return { footer: [notice, h("div.choices", {}, previous, next)], refresh, draw };
}
