package dev.holdpoint.model;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.holdpoint.api.Message;
import dev.holdpoint.api.Model;
import dev.holdpoint.api.ModelException;
import dev.holdpoint.api.ModelOptions;
import dev.holdpoint.api.Prompt;
import dev.holdpoint.api.Tool;
import dev.holdpoint.api.Usage;
import dev.holdpoint.json.Json;
import dev.holdpoint.runtime.ForwardingListener;
import java.util.List;
import java.util.Objects;

/**
 * Enforces a {@code tool_choice} that requires a call. llama.cpp ignores a named function, but obeys {@code required}.
 * Ollama ignores both, so it is asked for the arguments as a JSON reply.
 */
final class ToolChoiceModel implements Model {
    private final Model model;
    private volatile boolean ignoresNames;

    ToolChoiceModel(Model model) {
        this.model = model;
    }

    @Override
    public Reply call(String step, Prompt prompt, Listener listener) throws InterruptedException {
        ModelOptions.Tools tools = prompt.options().tools();
        if (tools.offered().isEmpty() || (tools.forced() == null && tools.use() != ModelOptions.Tools.Use.REQUIRED))
            return model.call(step, prompt, listener);
        return new Attempts(step, prompt, listener).run();
    }

    /** The attempts to get one required tool call. No text is streamed, since a reply can be checked only once it has ended. */
    private final class Attempts extends ForwardingListener {
        private final String step;
        private final Prompt prompt;
        private final List<Tool> allowed;
        private Usage spent = Usage.NONE;

        Attempts(String step, Prompt prompt, Listener listener) {
            super(listener);
            this.step = step;
            this.prompt = prompt;
            ModelOptions.Tools tools = prompt.options().tools();
            this.allowed = tools.offered().stream()
                    .filter(tool -> tools.forced() == null || tool.name().equals(tools.forced()))
                    .toList();
        }

        @Override
        public void text(String piece) {}

        Reply run() throws InterruptedException {
            ModelOptions.Tools tools = prompt.options().tools();
            if (tools.forced() != null && !ignoresNames) {
                Reply reply = send(prompt);
                if (obeys(reply)) return reply;
                ignoresNames = true;
            }
            Reply reply = send(Prompts.withTools(
                    prompt, new ModelOptions.Tools(allowed, ModelOptions.Tools.Use.REQUIRED, null, tools.parallel())));
            if (obeys(reply)) return reply;
            Tool tool = allowed.size() == 1 ? allowed.getFirst() : choose();
            JsonNode arguments = askForJson(
                    "Give the arguments for a call of " + describe(tool),
                    Objects.requireNonNullElseGet(tool.parameters(), ToolSchemas::noParameters));
            var call = new Message.ToolCall(ToolCallAssembler.newId(), tool.name(), arguments.toString());
            return new Reply(new Message.Assistant("", List.of(call)), Finish.WHOLE, spent);
        }

        /** A truncated or filtered reply is accepted here, so that the caller fails with that cause. */
        private boolean obeys(Reply reply) {
            List<Message.ToolCall> calls = reply.message().toolCalls();
            String forced = prompt.options().tools().forced();
            return reply.finish() != Finish.WHOLE
                    || (!calls.isEmpty()
                            && calls.stream()
                                    .allMatch(call ->
                                            forced == null || call.name().equals(forced)));
        }

        private Tool choose() throws InterruptedException {
            ObjectNode schema = Json.object().put("type", "object");
            schema.putArray("required").add("name");
            schema.putObject("properties")
                    .putObject("name")
                    .put("type", "string")
                    .set("enum", Json.tree(allowed.stream().map(Tool::name).toList()));
            String name = askForJson(
                            "Name the function to call next, out of: "
                                    + allowed.stream().map(Attempts::describe).toList(),
                            schema)
                    .path("name")
                    .asText();
            return allowed.stream()
                    .filter(tool -> tool.name().equals(name))
                    .findFirst()
                    .orElseThrow(Attempts::ignored);
        }

        private JsonNode askForJson(String task, ObjectNode schema) throws InterruptedException {
            ModelOptions options = prompt.options();
            String instructions = Objects.toString(options.instructions(), "") + "\n\n" + task
                    + "\nReply with one JSON object that fits this schema: " + schema;
            Reply reply = send(new Prompt(
                    prompt.messages(),
                    new ModelOptions(
                            instructions.strip(),
                            options.sampling(),
                            new ModelOptions.Format("arguments", null, schema, false),
                            ModelOptions.Tools.NONE)));
            return Json.parse(reply.message().text()).filter(JsonNode::isObject).orElseThrow(Attempts::ignored);
        }

        private Reply send(Prompt attempt) throws InterruptedException {
            restart();
            Reply reply = model.call(step, attempt, this);
            spent = spent.plus(reply.usage());
            return new Reply(reply.message(), reply.finish(), spent);
        }

        private static String describe(Tool tool) {
            return tool.name() + (tool.description() == null ? "" : " (" + tool.description() + ")");
        }

        private static ModelException ignored() {
            return ModelException.lasting(
                    "invalid_model_reply", "The model did not make the function call that tool_choice demands.");
        }
    }
}
