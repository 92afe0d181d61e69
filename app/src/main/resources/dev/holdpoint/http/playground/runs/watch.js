// Shows the mistakes that `serve --watch` finds in the agent and rules files, above every view.
import { sleep } from "../common/api.js";
import { h, show } from "../common/dom.js";

const POLL_INTERVAL_MS = 1000;

/**
 * Polls for as long as the page is open, if the server watches its files. After a refusal it waits for another sign-in, so
 * that it does not reopen a dialog that was dismissed. `agentsChanged` is told of each reload.
 */
export async function watchFiles(api, agentsChanged) {
  const banner = h("div.problem.mistakes", { role: "alert", hidden: true });
  for (let before, refusedUser; ; await sleep(POLL_INTERVAL_MS)) {
    if (document.hidden || api.user === refusedUser) continue;
    const now = await api.get("watch").catch((error) => error);
    refusedUser = [401, 403].includes(now.status) ? api.user : undefined;
    if (refusedUser) banner.remove();
    if (now instanceof Error) continue;
    if (!now.watching) return banner.remove();
    if (!banner.isConnected) document.querySelector("main").before(banner);
    const changed = (name) => JSON.stringify(now[name]) !== JSON.stringify(before?.[name]);
    if (before && changed("versions")) agentsChanged();
    if (changed("mistakes"))
      show(
        banner,
        h("strong", {}, "An edit is not served. The last good version goes on."),
        now.mistakes.map((mistake) => h("p.plain", {}, mistake)),
      ).hidden = !now.mistakes.length;
    before = now;
  }
}
