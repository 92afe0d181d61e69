// The chat view: past conversations, the conversation, and the graph beside it.
import { Conversation } from "./conversation.js";
import { copyButton, h, select } from "../common/dom.js";
import { history } from "./history.js";
import { inspector } from "../runs/inspector.js";
import { chatPane } from "./pane.js";
import { title } from "../common/format.js";

const quoted = (text) => `'${text.replaceAll("'", `'\\''`)}'`;

/** The command reads the API key from a variable, so that the key is not pasted into a chat or a ticket. */
function curl(agent, input, signedIn) {
  return [
    `curl -N ${quoted(new URL("responses", location.href).href)}`,
    "-H 'Content-Type: application/json'",
    signedIn && '-H "Authorization: Bearer $HOLDPOINT_KEY"',
    `-d ${quoted(JSON.stringify({ model: agent, input, stream: true }))}`,
  ]
    .filter(Boolean)
    .join(" \\\n  ");
}

export async function chatView(app, params, signal) {
  const { api, agents, navigate } = app;
  // Any failure but a 404 leaves the session's agent unknown, and its turns must not be shown under another's name.
  const session =
    params.session &&
    (await api
      .get(`sessions/${encodeURIComponent(params.session)}?limit=1`)
      .catch((error) => (error.isGone ? null : Promise.reject(error))));
  const agent = await api.get(`agents/${encodeURIComponent(session?.graph_id ?? params.agent ?? agents[0].id)}`);
  const conversation = new Conversation(api, agent.id, params.session && encodeURIComponent(params.session), signal);
  const past = history(app, conversation);
  const run = inspector(api, agent);
  const wide = matchMedia("(min-width: 60rem)").matches;
  const { element, focus } = chatPane(conversation, agent, {
    heading: [
      h("h2", {}, title(agent.id)),
      h(
        "p.pitch",
        {},
        "An agent here can stop to ask a person. The question waits, in this chat and in the inbox, even if the server restarts.",
      ),
    ],
    extras: (turn) => [
      copyButton("Copy as curl", () => curl(agent.id, conversation.firstMessageOf(turn), app.signedIn())),
      h("a.quiet", { href: `?run=${turn.run_id}` }, "Steps"),
    ],
  });

  let listed;
  conversation.addEventListener("open", () => app.replaceUrl({ agent: agent.id, session: conversation.id }));
  conversation.addEventListener("step", () => {
    const { id, run_id, status } = conversation.latest;
    run.showRun(run_id);
    if (listed === id + status) return;
    past.refresh();
    app.countWaiting();
    listed = id + status;
  });
  past.refresh();
  return {
    title: title(agent.id),
    focus: wide ? focus : undefined,
    element: h(
      "div.chat",
      {},
      h("h1.unseen", {}, `Chat with ${agent.id}`),
      h("button.skip", { onclick: focus }, "Skip to the message box"),
      h(
        "aside.side",
        { "aria-label": "Agents and conversations" },
        select(
          "Agent",
          agents.map(({ id }) => [id, id]),
          agent.id,
          (id) => navigate({ agent: id }, "select"),
        ),
        h("a.button", { href: `?agent=${agent.id}` }, "New conversation"),
        h("details", { open: wide }, h("summary", {}, "Past conversations"), past.element),
      ),
      element,
      h(
        "aside.beside",
        { "aria-label": "Graph" },
        h("details", { open: wide }, h("summary", {}, "Graph and steps"), run.element),
      ),
    ),
  };
}
