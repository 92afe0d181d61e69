package dev.holdpoint.api;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.holdpoint.json.Json;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** A caller's values for the inputs that an agent declared. Reading one of the wrong type rejects the request. */
public final class Inputs {
    /** The most characters in one input, message or answer: about 250,000 tokens. */
    public static final int MAX_TEXT = 1_000_000;

    private final ObjectNode values;

    private Inputs(ObjectNode values) {
        this.values = values;
    }

    /** Keeps the declared, non-null members of {@code given}, passing their text through {@link Agent#clean}. */
    public static Inputs of(Agent agent, JsonNode given) {
        ObjectNode values = Json.object();
        Stream<String> names = agent.takesUndeclaredInputs()
                ? given.propertyStream().map(Map.Entry::getKey)
                : agent.inputs().stream().map(Input::name);
        names.filter(given::hasNonNull).forEach(name -> values.set(name, Json.mapText(given.get(name), agent::clean)));
        return new Inputs(values);
    }

    public Inputs with(Input input, String text) {
        return new Inputs(Json.object().<ObjectNode>setAll(values).put(input.name(), text));
    }

    /** A copy of all the values. */
    public ObjectNode all() {
        return Json.object().setAll(values);
    }

    public Optional<JsonNode> json(Input input) {
        return Optional.ofNullable(values.get(input.name()));
    }

    /** The input's text as it was given; empty if it is absent or blank. */
    public Optional<String> text(Input input) {
        return json(input).map(value -> textOf(input.name(), value)).filter(text -> !Text.isBlank(text));
    }

    public String requireText(Input input) {
        return text(input)
                .orElseThrow(() -> new InvalidInputException(input.name(), "is required and must not be blank"));
    }

    /** {@link Input#MESSAGE} if it is given, or else {@link Input#MESSAGES}. Never empty. */
    public List<Message> conversation() {
        JsonNode items = values.path(Input.MESSAGES.name());
        if (items.isMissingNode() || text(Input.MESSAGE).isPresent()) {
            return List.of(new Message.User(requireText(Input.MESSAGE)));
        }
        List<Message> messages = items.valueStream().map(Inputs::message).toList();
        if (!items.isArray()
                || messages.isEmpty()
                || Text.isBlank(messages.getLast().text())) {
            throw new InvalidInputException("messages", "must be a list that ends with a message that is not blank");
        }
        return messages;
    }

    /** Accepts the forms that LangChain clients send: text, a [role, content] pair, or an object. */
    private static Message message(JsonNode item) {
        if (item.isTextual()) return new Message.User(textOf("messages", item));
        JsonNode role = item.isArray() ? item.path(0) : item.has("role") ? item.get("role") : item.path("type");
        JsonNode content = item.isArray() ? item.path(1) : item.path("content");
        String text = content.isArray()
                ? content.valueStream()
                        .map(part -> textOf("messages", part.isObject() ? part.path("text") : part))
                        .collect(Collectors.joining("\n"))
                : textOf("messages", content);
        return switch (role.asText("user").strip().toLowerCase(Locale.ROOT)) {
            case "user", "human" -> new Message.User(text);
            case "assistant", "ai" -> new Message.Assistant(text);
            case "system", "developer" -> new Message.Instruction(text);
            default -> throw new InvalidInputException("messages", "takes the roles user, assistant and system");
        };
    }

    private static String textOf(String name, JsonNode value) {
        if (!value.isTextual()) throw new InvalidInputException(name, "must hold text");
        if (value.textValue().length() > MAX_TEXT) {
            throw new InvalidInputException(name, "is over the message length limit of " + MAX_TEXT + " characters");
        }
        return value.textValue();
    }

    /** Merges two sets of inputs. Where both have a value, {@code others} wins. */
    public Inputs overriddenBy(Inputs others) {
        return new Inputs(Json.object().<ObjectNode>setAll(values).setAll(others.values));
    }
}
