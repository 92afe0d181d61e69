// The list of a run's steps, which ends with the one that has not finished.
import { h, pill, showEach } from "../common/dom.js";
import { duration, fieldList } from "../common/format.js";
import { activityView, callExcerpt } from "./activity.js";

/** Gives each entry to the next step that finished, of its own node if it names one, or else to the unfinished step. */
function withActivity(run, steps, activity) {
  const finished = steps.map((step) => ({ id: step.id, node: step.node, entries: [] }));
  const unfinished = { id: String(steps.length + 1), node: run.next_nodes.join(", "), status: run.status, entries: [] };
  for (const entry of activity) {
    const step = finished.find(({ node }, i) => i >= entry.after_step && node === (entry.node ?? node));
    (step ?? unfinished).entries.push(entry.id);
  }
  return unfinished.entries.length ? [...finished, unfinished] : finished;
}

/** `load(number, waiting)` fetches a whole model call of the run. */
export function stepList(load) {
  const element = h("ol.steps", { "aria-label": "Steps" });
  // An entry keeps its element when its step is redrawn, so that a prompt that is being read stays open.
  const entryViews = new Map();

  function stepView({ id, node, status, entries }, step, activity) {
    const own = entries.map((entry) => activity[entry - 1]);
    for (const entry of own) if (!entryViews.has(entry.id)) entryViews.set(entry.id, activityView(entry, load));
    const open = element.querySelector(`[data-key="${id}"] > details`)?.open ?? status === "error";
    const failed = own.some((entry) => entry.error || entry.failed);
    return h(
      "li",
      {},
      h(
        "details",
        { name: "step", "data-node": node, open },
        h(
          "summary",
          {},
          h("code", {}, node || "last step"),
          " ",
          failed && pill("error", status === "error" ? "failed" : "had an error"),
          h(
            "span.muted",
            {},
            step ? `${duration(step.duration_ms)} · ${step.usage.total_tokens} tokens` : "not finished",
          ),
        ),
        own.map((entry) => entryViews.get(entry.id)),
        step && [
          !own.some(({ type }) => type === "model_call") && step.model_calls.map(callExcerpt),
          step.effects.map((effect) => [h("h3", {}, "Effect"), fieldList(effect)]),
          h("h3", {}, "Changed in the state"),
          Object.keys(step.delta).length > 0 ? fieldList(step.delta) : h("p.muted", {}, "Nothing."),
        ],
      ),
    );
  }

  function update(run, steps, activity) {
    const items = withActivity(run, steps, activity);
    showEach(
      element,
      items,
      ({ id }) => id,
      (item) => stepView(item, steps[item.id - 1], activity),
    );
  }

  /** Opens the node's latest step. */
  function choose(node) {
    const details = [...element.querySelectorAll("[data-node]")].findLast((step) => step.dataset.node === node);
    if (!details) return;
    details.open = true;
    details.firstChild.focus();
    details.scrollIntoView({ block: "nearest" });
  }

  return { element, update, choose };
}
