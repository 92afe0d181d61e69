// The list of runs, and one run with its steps.
import { poll } from "../common/api.js";
import { empty, h, pill, problem, select, show, showEach, singleClick } from "../common/dom.js";
import { inspector, STATUSES } from "./inspector.js";
import { markdown } from "../common/markdown.js";
import { pager } from "../common/pager.js";
import { panelsOf } from "../common/triage.js";
import { questionCards } from "../common/question.js";
import { relativeTime, waitLine } from "../common/format.js";

const COLUMNS = ["Run", "Agent", "Status", "Started", "Tokens", "Cause of failure"];

const row = (run) =>
  h(
    "tr",
    {},
    [
      h("a", { href: `?run=${run.id}` }, h("code", {}, run.id.slice(0, 8))),
      run.graph_id,
      pill(run.status, STATUSES[run.status]),
      relativeTime(run.created_at),
      run.usage.total_tokens,
      run.error?.code,
    ].map((cell) => h("td", {}, cell)),
  );

export function runsView({ api, agents, navigate }, { agent = "", status = "" }, signal) {
  const list = h("tbody");
  const placeholder =
    agent || status
      ? empty("No run matches", "Try other filters.")
      : empty("No runs yet", "Every ", h("a", { href: "./" }, "chat"), " and API call starts one.");
  const runs = pager(api, "runs", { graph_id: agent, status }, signal, { list, row, placeholder });
  return {
    title: "Runs",
    element: h(
      "div.page",
      {},
      h(
        "header",
        {},
        h("h1", {}, "Runs"),
        select("Agent", [["", "All agents"], ...agents.map(({ id }) => [id, id])], agent, (agent) =>
          navigate({ view: "runs", agent, status }, "select"),
        ),
        select("Status", [["", "Any status"], ...Object.entries(STATUSES)], status, (status) =>
          navigate({ view: "runs", agent, status }, "select[aria-label=Status]"),
        ),
      ),
      h(
        "table.runs",
        {},
        h(
          "thead",
          {},
          h(
            "tr",
            {},
            COLUMNS.map((name) => h("th", { scope: "col" }, name)),
          ),
        ),
        list,
      ),
      runs.footer,
    ),
  };
}

export async function runView({ api }, params, signal) {
  let run = await api.get(`runs/${encodeURIComponent(params.run)}/state`);
  const agent = await api.get(`agents/${run.graph_id}`).catch(() => null);
  const [summary, notice] = [h("div"), h("div")];
  const refresh = () => steps.showRun(run.id);
  const card = questionCards(api, { answered: refresh, links: true });
  const act = (action) =>
    singleClick(() =>
      api.post(`runs/${run.id}/${action}`).then(
        () => (show(notice), refresh()),
        (error) => show(notice, problem(error)),
      ),
    );

  const summaryOf = ({ error, output, sources, questions, waits, status, next_nodes, graph_id }) =>
    h(
      "div.turn",
      {},
      error &&
        h(
          "div.problem",
          {},
          h("strong", {}, `It failed at ${next_nodes.join(", ")}: ${error.code}`),
          h("p", {}, error.message),
        ),
      output && h("div.reply", {}, (graph_id === "oncall_copilot" && panelsOf(output)) || markdown(output, sources)),
      questions.map((question) => card(question, output)),
      waits.map(waitLine),
      h(
        "div.choices",
        {},
        status === "error" && h("button", { onclick: act("retry") }, "Retry"),
        ["running", "interrupted", "waiting"].includes(status) &&
          h("button", { onclick: act("cancel") }, "Cancel the run"),
      ),
    );

  const steps = inspector(api, agent, (state) => showEach(summary, [(run = state)], ({ id }) => id, summaryOf));
  refresh();
  poll(signal, 1500, () => ["running", "interrupted", "waiting"].includes(run.status) && refresh());
  return {
    title: "Run",
    element: h(
      "div.page.run",
      {},
      h(
        "header",
        {},
        h("h1", {}, `A run of ${run.graph_id}`),
        h(
          "p.muted",
          {},
          h("code", {}, run.id),
          " started ",
          relativeTime(run.created_at),
          run.owner && ` by ${run.owner}`,
        ),
      ),
      notice,
      summary,
      steps.element,
    ),
  };
}
