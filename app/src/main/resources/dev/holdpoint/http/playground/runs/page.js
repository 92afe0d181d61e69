// The page of one run: its facts, its outcome or what it waits for, and its steps.
import { poll } from "../common/api.js";
import { h, problem, show, showEach } from "../common/dom.js";
import { fieldList, waitLine } from "../common/format.js";
import { markdown } from "../common/markdown.js";
import { questionCards } from "../common/question.js";
import { panelsOf } from "../common/triage.js";
import { runActions } from "./actions.js";
import { inspector } from "./inspector.js";
import { dateTime, ownerLink, runsLink } from "./parts.js";

const POLL_INTERVAL_MS = 1500;
/** A failed run is not among these, because anyone who may can retry it from elsewhere. */
const FINAL = ["complete", "cancelled"];
const GONE = "This run can no longer be read: it was deleted, or no longer waits for you. This is how it last stood.";

const fact = (name, ...value) => h("div", {}, h("dt", {}, name), h("dd", {}, value));

const facts = (run) =>
  h(
    "div",
    {},
    h(
      "dl.run-facts",
      {},
      fact("Started", dateTime(run.created_at)),
      fact("Last change", dateTime(run.updated_at)),
      fact("Owner", ownerLink(run)),
      run.schedule_id &&
        fact("Schedule", runsLink({ schedule: run.schedule_id }, h("code", {}, run.schedule_id.slice(0, 8)))),
      fact("Agent's version", run.agent_version),
      fact("Tokens", run.usage.total_tokens),
    ),
    Object.keys(run.metadata).length > 0 && fieldList(run.metadata),
  );

function outcome({ error, output, sources, questions, waits, kept_signals, next_nodes, graph_id }, card) {
  const where = next_nodes.length ? ` at ${next_nodes.join(", ")}` : "";
  return h(
    "div.turn",
    {},
    error && h("div.problem", {}, h("strong", {}, `It failed${where}: ${error.code}`), h("p", {}, error.message)),
    output && h("div.reply", {}, (graph_id === "oncall_copilot" && panelsOf(output)) || markdown(output, sources)),
    questions.map((question) => card(question, output)),
    waits.map((wait) => [waitLine(wait), wait.problem && h("p.problem", {}, wait.problem)]),
    kept_signals.map(({ name, received_at }) =>
      h("p.muted", {}, `The signal ${name} came on `, dateTime(received_at), ", and no wait has taken it."),
    ),
  );
}

export async function runView({ api }, params, signal) {
  let run = await api.get(`runs/${encodeURIComponent(params.run)}/state`);
  const agent = await api
    .get(`agents/${run.graph_id}`)
    .catch((error) => (error.isTransient ? Promise.reject(error) : null));
  const [about, summary, notice] = [h("div"), h("fieldset"), h("div")];
  const refresh = () => steps.showRun(run.id);
  const card = questionCards(api, { answered: refresh, links: true });
  const actions = runActions(api, run.id, refresh);
  let [gone, behind] = [false, true];

  /** A run's state does not say whether this caller may answer a reserved question. The question itself does. */
  const withRights = (question) =>
    question.needs_approver
      ? api.get(`questions/${question.id}`).catch((error) => (error.isGone ? question : Promise.reject(error)))
      : question;

  /** A run's state lists only open questions. Any other stays on the page while its card holds unsent text. */
  function settledWithText(open) {
    const latest = (question) =>
      api
        .get(`questions/${question.id}`)
        .catch((error) => (error.isGone ? { ...question, may_answer: false, may_edit: false } : Promise.reject(error)));
    return card
      .withUnsentText()
      .filter(({ id }) => !open.some((question) => question.id === id))
      .map((question) => (question.status === "open" ? latest(question) : question));
  }

  async function onState(state) {
    const questions = await Promise.all([...settledWithText(state.questions), ...state.questions.map(withRights)]);
    run = { ...state, questions };
    behind = false;
    show(notice);
    showEach(about, [run], ({ id }) => id, facts);
    showEach(
      summary,
      [run],
      ({ id }) => id,
      (shown) => outcome(shown, card),
    );
    actions.update(run);
  }

  function onError(error) {
    [gone, behind] = [Boolean(error.isGone), true];
    summary.disabled = gone;
    if (gone) {
      actions.update(null);
      // An approver's access to the run ends with the question. If it cannot be read either, the text stays in its box.
      Promise.all(settledWithText([])).then(
        (questions) => questions.forEach((question) => card(question)),
        () => {},
      );
    }
    const message = gone ? GONE : `${error.message} This page may be out of date, and keeps trying.`;
    if (notice.textContent !== message) show(notice, problem({ message }));
  }

  const steps = inspector(api, agent, { onState, onError });
  poll(signal, POLL_INTERVAL_MS, () => void (!gone && (behind || !FINAL.includes(run.status)) && refresh()));
  return {
    title: "Run",
    element: h(
      "div.page.run",
      {},
      h("header", {}, h("h1", {}, `A run of ${run.graph_id}`), h("p.muted", {}, h("code", {}, run.id))),
      notice,
      about,
      summary,
      actions.element,
      steps.element,
    ),
  };
}
