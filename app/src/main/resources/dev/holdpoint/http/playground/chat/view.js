// The chat view: past conversations, the conversation, and the graph beside it.
import { query, replyOrder } from "../common/api.js";
import { Conversation } from "./conversation.js";
import { copyButton, h, problem, select, show, showEach } from "../common/dom.js";
import { inspector } from "../runs/inspector.js";
import { chatPane } from "./pane.js";
import { title, relativeTime } from "../common/format.js";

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

function history({ api, navigate }, conversation) {
  const [list, more] = [h("ul.list"), h("div")];
  const request = replyOrder();
  let sessions = [];

  async function deleteSession({ id }) {
    if (!confirm("Delete this conversation, with its runs and questions?")) return;
    await api.delete(`sessions/${id}`);
    if (conversation.signal.aborted) return;
    return id === conversation.id ? navigate({ agent: conversation.agent }) : load();
  }

  const row = (session) =>
    h(
      "li",
      {},
      h(
        "a",
        {
          href: `?${query({ agent: session.graph_id, session: session.id })}`,
          "aria-current": session.current && "page",
        },
        h("span.clip", {}, session.title || "Empty conversation"),
        h("small.muted", {}, relativeTime(session.created_at), session.status === "interrupted" && " · waiting"),
      ),
      h(
        "button.quiet",
        { "aria-label": "Delete this conversation", onclick: () => deleteSession(session).catch(fail) },
        "✕",
      ),
    );

  const fail = (error) => show(more, problem(error));

  async function load(after) {
    const [isNewest, before] = [request(), after ? sessions : []];
    const page = await api.get(`sessions?${query({ graph_id: conversation.agent, after })}`);
    if (!isNewest()) return;
    sessions = [...before, ...page.data];
    showEach(
      list,
      sessions.map((session) => ({ ...session, current: session.id === conversation.id })),
      ({ id }) => id,
      row,
    );
    show(
      more,
      !sessions.length && h("p.muted", {}, "None yet."),
      page.has_more && h("button.quiet", { onclick: () => load(page.last_id).catch(fail) }, "Show older"),
    );
  }

  return { element: [list, more], refresh: () => load().catch(fail) };
}

export async function chatView(app, params, signal) {
  const { api, agents, navigate } = app;
  // Any failure but a 404 leaves the session's agent unknown, and its turns must not be shown under another's name.
  const session =
    params.session &&
    (await api
      .get(`sessions/${encodeURIComponent(params.session)}?limit=1`)
      .catch((error) => (error.status === 404 ? null : Promise.reject(error))));
  const agent = await api.get(`agents/${encodeURIComponent(session?.graph_id ?? params.agent ?? agents[0].id)}`);
  const conversation = new Conversation(api, agent.id, params.session && encodeURIComponent(params.session), signal);
  const past = history(app, conversation);
  const run = inspector(api, agent);
  const wide = matchMedia("(min-width: 60rem)").matches;
  const { element, focus } = chatPane(conversation, agent, {
    heading: [
      h("h1", {}, title(agent.id)),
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
