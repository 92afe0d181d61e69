// The run inspector: the agent's graph, and the run's steps with what each did. The chat view shows it too.
import { sleep } from "../common/api.js";
import { h, pill, problem, show } from "../common/dom.js";
import { tokens } from "../common/format.js";
import { graph } from "./graph.js";
import { STATUSES } from "./parts.js";
import { stepList } from "./steps.js";

const RETRY_DELAY_MS = 1500;

/**
 * `agent` is null if the server no longer has the run's agent. `onState` is awaited with each run state loaded, and
 * `onError` is told of each load that fails, in place of the status line.
 */
export function inspector(api, agent, { onState, onError } = {}) {
  const [status, panel] = [h("div.run-status"), h("div")];
  const drawing = agent && graph(agent, (node) => shown?.list.choose(node));
  const element = h("div.inspector", {}, h("div", {}, status, drawing?.element), panel);
  let [shown, wanted, loading] = [null, null, false];

  async function loadCall(path, waiting) {
    for (; ; await sleep(RETRY_DELAY_MS)) {
      try {
        return await api.get(path);
      } catch (error) {
        if (!error.isTransient || !element.isConnected) throw error;
        waiting(error);
      }
    }
  }

  function begin(id) {
    return {
      id,
      steps: [],
      activity: [],
      list: stepList((number, waiting) => loadCall(`runs/${id}/model_calls/${number}`, waiting)),
    };
  }

  const extended = async (items, path) => [...items, ...(await api.all(path, "data", items.at(-1)?.id))];

  async function load(id) {
    const run = await api.get(`runs/${id}/state`);
    const known = id === shown?.id ? shown : begin(id);
    // The steps are read last, so that every entry's finished step is among them.
    const activity = run.may_manage ? await extended(known.activity, `runs/${id}/activity`) : [];
    const steps = await extended(known.steps, `runs/${id}/history`);
    await onState?.(run);
    if (known !== shown) show(panel, h("h2.unseen", {}, "Steps"), known.list.element);
    shown = { ...known, steps, activity };
    drawing?.update(run, steps);
    const where = run.next_nodes.length > 0 && ["at ", h("code", {}, run.next_nodes.join(", "))];
    show(status, pill(run.status, STATUSES[run.status]), h("span.muted", {}, where || tokens(run.usage)));
    shown.list.update(run, steps, activity);
  }

  /** Loads and shows a run, and tries again through an outage. Calls made during a load are coalesced into one further load. */
  async function showRun(id) {
    wanted = id;
    if (loading) return;
    for (loading = true; wanted;) {
      const next = wanted;
      wanted = null;
      try {
        await load(next);
      } catch (error) {
        show(status, !onError && problem(error));
        onError?.(error);
        if (!error.isTransient) continue;
        await sleep(RETRY_DELAY_MS);
        if (element.isConnected) wanted ??= next;
      }
    }
    loading = false;
  }

  show(status, h("span.muted", {}, "The path of a run lights up here."));
  return { element, showRun };
}
