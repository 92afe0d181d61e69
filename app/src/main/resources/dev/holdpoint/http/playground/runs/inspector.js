// The run inspector: the agent's graph, and the run's steps with what each did. The chat view shows it too.
import { h, pill, problem, show, showEach } from "../common/dom.js";
import { graph } from "./graph.js";
import { duration, fieldList, tokens } from "../common/format.js";

export const STATUSES = {
  running: "running",
  interrupted: "waiting",
  waiting: "waiting for a time or a signal",
  complete: "complete",
  error: "failed",
  cancelled: "cancelled",
};

function modelCall(call) {
  return [
    h("h4", {}, `Model call: ${call.step}`),
    h(
      "p.muted",
      {},
      `${duration(call.duration_ms)} · ${tokens(call.usage)} · the last of its ${call.messages} prompt messages began:`,
    ),
    h("pre.plain", {}, call.prompt),
  ];
}

function stepView(step) {
  const changed = Object.keys(step.delta).length > 0;
  return h(
    "li",
    {},
    h(
      "details",
      { name: "step", "data-node": step.node },
      h(
        "summary",
        {},
        h("code", {}, step.node),
        h("span.muted", {}, `${duration(step.duration_ms)} · ${step.usage.total_tokens} tokens`),
      ),
      h("h4", {}, "Changed in the state"),
      changed ? fieldList(step.delta) : h("p.muted", {}, "Nothing."),
      step.model_calls.map(modelCall),
      step.effects.map((effect) => [h("h4", {}, "Effect"), fieldList(effect)]),
    ),
  );
}

/** `agent` is null if the server no longer has the run's agent. `onState` is called with each run state loaded. */
export function inspector(api, agent, onState = () => {}) {
  const [status, list] = [h("div.run-status"), h("ol.steps", { "aria-label": "Steps" })];
  const drawing = agent && graph(agent, choose);
  let [shown, wanted, steps, loading] = [null, null, [], false];

  function choose(node) {
    const details = [...list.querySelectorAll("details")].findLast((step) => step.dataset.node === node);
    if (!details) return;
    details.open = true;
    details.firstChild.focus();
    details.scrollIntoView({ block: "nearest" });
  }

  async function load(id) {
    const run = await api.get(`runs/${id}/state`);
    const known = id === shown ? steps : [];
    steps = [...known, ...(await api.all(`runs/${id}/history`, "data", known.at(-1)?.id))];
    shown = id;
    drawing?.update(run, steps);
    const where = run.next_nodes.length > 0 && ["at ", h("code", {}, run.next_nodes.join(", "))];
    show(status, pill(run.status, STATUSES[run.status]), h("span.muted", {}, where || tokens(run.usage)));
    showEach(list, steps, (step) => `${id}/${step.id}`, stepView);
    onState(run);
  }

  /** Loads and shows a run. Calls made during a load are coalesced into one further load. */
  async function showRun(id) {
    wanted = id;
    if (loading) return;
    for (loading = true; wanted;) {
      const next = wanted;
      wanted = null;
      await load(next).catch((error) => show(status, problem(error)));
    }
    loading = false;
  }

  show(status, h("span.muted", {}, "The path of a run lights up here."));
  return { element: h("div.inspector", {}, h("div", {}, status, drawing?.element), list), showRun };
}
