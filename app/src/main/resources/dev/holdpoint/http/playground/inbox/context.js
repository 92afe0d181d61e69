// What led to a question: who asked, the conversation, and what the agent had done.
import { h, problem, show } from "../common/dom.js";
import { readableFields } from "../common/fields.js";
import { argumentsOf, personName, title } from "../common/format.js";

const section = (heading, items, view) => items.length > 0 && [h("h3", {}, heading), items.map(view)];

const message =
  (requester) =>
  ({ role, content, images = [] }) =>
    h(
      "p.plain.said",
      { "data-role": role },
      h("strong", {}, `${{ user: requester ?? "User", assistant: "Agent" }[role] ?? title(role)}: `),
      content,
      images.length > 0 && h("span.muted", {}, ` (images, not shown here: ${images.length})`),
    );

const step = ({ node, effects }) => [
  h("p", {}, title(node)),
  effects.map(({ result }) => readableFields({ effect: result })),
];

const toolCall = (call) =>
  readableFields({
    tool: call.name,
    arguments: argumentsOf(call) ?? call.arguments,
    [call.failed ? "failure" : "result"]: call.result,
  });

const earlierQuestion = ({ prompt, status, answer, answered_by }) =>
  readableFields({ question: prompt, ...(status === "answered" ? { answer, answered_by } : { status }) });

function contents(context) {
  const { owner, requester, end_user, started_by, metadata, messages, steps, tool_calls, earlier_questions } = context;
  const facts = {
    requester,
    account: personName(owner) !== requester && personName(owner),
    end_user: end_user !== requester && end_user,
    started_by: started_by !== owner && personName(started_by),
  };
  // What tools were given and returned is under "Tool calls".
  const spoken = messages.filter(({ role, content, images }) => role !== "tool" && (content || images));
  return [
    readableFields(Object.fromEntries(Object.entries(facts).filter(([, value]) => value))),
    Object.keys(metadata).length > 0 && [h("h3", {}, "Metadata"), readableFields(metadata)],
    section("Conversation", spoken, message(requester)),
    section("Tool calls", tool_calls, toolCall),
    section("Finished steps", steps, step),
    section("Earlier questions", earlier_questions, earlierQuestion),
  ];
}

/** `load()` does nothing once it has succeeded, so it can be called on every poll. */
export function questionContext(api, id) {
  const body = h("div", {}, h("p.muted.working", {}, "Loading"));
  let isWanted = true;
  async function load() {
    if (!isWanted) return;
    isWanted = false;
    try {
      show(body, contents(await api.get(`questions/${id}/context`)));
    } catch (error) {
      isWanted = error.status !== 403;
      if (body.textContent !== error.message) show(body, isWanted ? problem(error) : h("p.muted", {}, error.message));
    }
  }
  return { element: h("div.context", {}, h("h2", {}, "What led to this"), body), load };
}
