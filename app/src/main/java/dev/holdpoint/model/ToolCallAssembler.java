package dev.holdpoint.model;

import com.fasterxml.jackson.databind.JsonNode;
import dev.holdpoint.api.Message;
import dev.holdpoint.json.Json;
import dev.holdpoint.model.ReplySize.Part;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Optional;
import java.util.UUID;

/**
 * Joins the fragments of streamed tool calls. Providers differ: some give every call the index 0 or none, some repeat a
 * call's id and name in each fragment, and some give several calls one id.
 */
final class ToolCallAssembler {
    private final List<Call> calls = new ArrayList<>();
    private final ReplySize size;

    ToolCallAssembler(ReplySize size) {
        this.size = size;
    }

    private static final class Call {
        final int index;
        final StringBuilder arguments = new StringBuilder();
        String id = "";
        String name = "";
        JsonNode extraContent = Json.tree(null);

        Call(int index) {
            this.index = index;
        }

        int length() {
            return id.length() + name.length() + arguments.length();
        }

        /** Parses only what ends in a brace, since this is asked for many fragments. */
        boolean isComplete() {
            int last = arguments.length() - 1;
            while (last >= 0 && Character.isWhitespace(arguments.charAt(last))) last--;
            return last >= 0
                    && arguments.charAt(last) == '}'
                    && Json.parse(arguments.toString())
                            .filter(JsonNode::isObject)
                            .isPresent();
        }
    }

    /** OpenAI accepts ids of at most 40 characters. */
    static String newId() {
        return "call_" + UUID.randomUUID().toString().replace("-", "");
    }

    void add(JsonNode fragment) {
        int index = fragment.path("index").asInt();
        String id = fragment.path("id").asText("");
        String name = fragment.at("/function/name").asText("");
        JsonNode given = fragment.at("/function/arguments");
        String arguments = given.isContainerNode() ? given.toString() : given.asText("");
        Call call = continued(index, id, name, arguments).orElseGet(() -> begin(index));
        // A second object after whole arguments is another call of the same function, which only repeated its id and
        // name.
        if (arguments.stripLeading().startsWith("{") && call.isComplete()) {
            name = call.name;
            call = begin(index);
        }
        int before = call.length();
        if (call.id.isEmpty()) call.id = id;
        // A name is either repeated whole, or sent in pieces.
        if (!name.equals(call.name)) call.name += name;
        call.arguments.append(arguments);
        size.add(Part.ARGUMENTS, call.length() - before);
        if (fragment.hasNonNull("extra_content")
                && !fragment.get("extra_content").equals(call.extraContent)) {
            call.extraContent = fragment.get("extra_content");
            size.add(Part.REASONING, call.extraContent.toString().length());
        }
    }

    private Call begin(int index) {
        size.add(Part.CALLS, 1);
        calls.add(new Call(index));
        return calls.getLast();
    }

    /** The call that a fragment continues, or empty if the fragment starts a new call. */
    private Optional<Call> continued(int index, String id, String name, String arguments) {
        List<Call> candidates =
                calls.reversed().stream().filter(call -> call.index == index).toList();
        Optional<Call> latest = candidates.stream()
                .filter(call -> !id.isEmpty() && call.id.equals(id))
                .findFirst()
                .or(() -> candidates.stream()
                        .findFirst()
                        .filter(call -> id.isEmpty() || name.isEmpty() || call.id.isEmpty()));
        if (name.isEmpty()) return latest;
        // A named fragment after whole arguments begins another call, unless it only repeats the name and adds nothing.
        return latest.filter(call -> (name.equals(call.name) && arguments.isBlank())
                || !(call.isComplete()
                        || (!name.equals(call.name)
                                && !(call.arguments.isEmpty() && (id.isEmpty() || call.name.isEmpty())))));
    }

    /** The assembled calls, each with a unique id. */
    List<Message.ToolCall> calls() {
        return withOwnIds(calls.stream()
                .map(call -> new Message.ToolCall(call.id, call.name, call.arguments.toString()))
                .toList());
    }

    static List<Message.ToolCall> withOwnIds(List<Message.ToolCall> calls) {
        var ids = new HashSet<String>();
        return calls.stream()
                .map(call -> new Message.ToolCall(
                        !call.id().isBlank() && ids.add(call.id()) ? call.id() : newId(),
                        call.name(),
                        call.arguments().isBlank() ? "{}" : call.arguments()))
                .toList();
    }

    /** Gemini's thought signatures, in the order of the calls, with a JSON null for a call that has none. */
    List<JsonNode> extraContent() {
        return calls.stream().map(call -> call.extraContent).toList();
    }
}
