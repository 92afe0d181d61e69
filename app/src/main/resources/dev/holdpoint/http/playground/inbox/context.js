// What led to a question: who asked, the conversation, and what the agent had done.
import { h, problem, show } from "../common/dom.js";
import { fieldList, title } from "../common/format.js";

const section = (heading, items, view) => items.length > 0 && [h("h3", {}, heading), items.map(view)];

const message = ({ role, content, images = [] }) =>
  h(
    "p.plain",
    {},
    h("strong", {}, `${title(role)}: `),
    content,
    images.length > 0 && h("span.muted", {}, ` (images, not shown here: ${images.length})`),
  );

const step = ({ node, effects }) => [
  h("p", {}, h("code", {}, node)),
  effects.map(({ result }) => fieldList({ effect: result })),
];

const toolCall = ({ name, arguments: given, result, failed }) =>
  fieldList({ tool: name, arguments: given, [failed ? "failure" : "result"]: result });

const earlierQuestion = ({ prompt, status, answer, answered_by }) =>
  fieldList({ question: prompt, ...(status === "answered" ? { answer, answered_by } : { status }) });

function contents({ owner, end_user, started_by, metadata, messages, steps, tool_calls, earlier_questions }) {
  const facts = Object.entries({ owner, end_user, started_by: started_by !== owner && started_by });
  return [
    fieldList(Object.fromEntries(facts.filter(([, value]) => value))),
    Object.keys(metadata).length > 0 && [h("h3", {}, "Metadata"), fieldList(metadata)],
    section("Conversation", messages, message),
    section("Tool calls", tool_calls, toolCall),
    section("Finished steps", steps, step),
    section("Earlier questions", earlier_questions, earlierQuestion),
  ];
}

/** It is fetched each time that it is opened, since a conversation can be long and can go on while the question waits. */
export function questionContext(api, id) {
  const body = h("div");
  async function load({ target }) {
    if (!target.open) return;
    show(body, h("p.muted.working", {}, "Loading"));
    show(body, await api.get(`questions/${id}/context`).then(contents, problem));
  }
  return h("details.context", { ontoggle: load }, h("summary", {}, "What led to this"), body);
}
