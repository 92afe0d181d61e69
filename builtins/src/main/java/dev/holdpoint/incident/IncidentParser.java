package dev.holdpoint.incident;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.JsonNodeFactory;
import com.fasterxml.jackson.databind.node.MissingNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.holdpoint.api.Input;
import dev.holdpoint.api.Inputs;
import dev.holdpoint.api.InvalidInputException;
import dev.holdpoint.api.JsonValues;
import dev.holdpoint.api.Text;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Function;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/** Reads an incident from a run's inputs, from a message that holds them as JSON, or from plain text. A monitoring system's payload may stand for the inputs. */
final class IncidentParser {
    static final List<Input> FIELDS = List.of(
            Input.text("title", "What is wrong. Give this or message."),
            Input.text("description", "More about it."),
            Input.text("incident_id", "Your own id for it."),
            Input.text("severity", "SEV0 to SEV5, or your own word, such as critical."),
            field("timeframe", "object", "{start, end}"),
            field("alerts", "array", "Each is {name, description, timestamp}."),
            field("logs", "array", "Each is {source, lines}."),
            field("metrics", "array", "Each is {name, window, values_summary}."),
            Input.text("runbook_excerpt", "The part of your runbook that applies."),
            field("constraints", "object", "What the response must respect, such as a change freeze."));

    private static final Pattern SEVERITY = Pattern.compile("(?i)(?:sev(?:erity)?[ _-]*)?(\\d+)");
    private static final Pattern SEVERITY_IN_TEXT = Pattern.compile("(?i)\\bsev[ -]?([0-5])\\b");
    private static final Pattern FENCE = Pattern.compile("^```\\w*|```$");
    private static final Pattern LONE_FILE = Pattern.compile("(?s)<attached_file [^\\n]*+\\n(.*)</attached_file>");
    private static final int MAX_TITLE_LENGTH = 300;
    private static final int MAX_SEVERITY_LENGTH = 40;
    private static final int MAX_TEXT_LENGTH = 20_000;
    private static final int MAX_PROSE_LENGTH = 4_000;
    private static final int MAX_ITEM_LENGTH = 1_000;
    private static final int MAX_ITEMS = 100;

    private final List<String> notes = new ArrayList<>();

    private IncidentParser() {}

    private static Input field(String name, String type, String description) {
        ObjectNode schema =
                JsonNodeFactory.instance.objectNode().put("type", type).put("description", description);
        if (type.equals("array")) schema.putObject("items").put("type", "object");
        return new Input(name, false, schema);
    }

    /** @throws InvalidInputException if the incident has no title, or a field cannot be read */
    static Incident read(Inputs inputs) {
        boolean hasMessage = inputs.text(Input.MESSAGE).isPresent()
                || inputs.json(Input.MESSAGES).isPresent();
        String message = hasMessage ? unwrapped(inputs.conversation().getLast().text()) : "";
        ObjectNode direct = inputs.all().remove(List.of(Input.MESSAGE.name(), Input.MESSAGES.name()));
        ObjectNode given = JsonValues.parse(FENCE.matcher(message).replaceAll(""))
                .flatMap(IncidentParser::asIncident)
                .orElseGet(() -> !member(direct, "title").isMissingNode()
                                || notificationIn(direct).isPresent()
                        ? JsonNodeFactory.instance.objectNode().put("description", message)
                        : ofText(message));
        ObjectNode fields = rest(given, names()).setAll(rest(direct, names()));
        for (String name : names())
            fields.set(name, member(member(direct, name).isMissingNode() ? given : direct, name));
        // Redact again after parsing: a secret may span log lines, or be recognizable only by its field name.
        var safe = (ObjectNode) Redaction.of(fields);
        Notification notification = notificationIn(safe).orElse(Notification.NONE);
        return new IncidentParser().incident(filledFrom(notification, safe), notification.severity());
    }

    /** A message that is nothing but a file, such as a saved alert, is read as that file. */
    private static String unwrapped(String message) {
        Matcher file = LONE_FILE.matcher(message);
        return Text.trim(file.matches() && !file.group(1).contains("</attached_file>") ? file.group(1) : message);
    }

    private static String[] names() {
        return FIELDS.stream().map(Input::name).toArray(String[]::new);
    }

    /** Empty for JSON that is no incident, such as a pasted error, which is then read as text. */
    private static Optional<ObjectNode> asIncident(JsonNode json) {
        if (json.isArray() && Alertmanager.isAlert(json.path(0)))
            return Optional.of(JsonNodeFactory.instance.objectNode().set("alerts", json));
        boolean hasField =
                Arrays.stream(names()).anyMatch(name -> !member(json, name).isMissingNode());
        return json instanceof ObjectNode object
                        && (hasField || notificationIn(json).isPresent())
                ? Optional.of(object)
                : Optional.empty();
    }

    private static Optional<Notification> notificationIn(JsonNode json) {
        return Alertmanager.read(json).or(() -> AzureMonitor.read(json)).or(() -> PagerDuty.read(json));
    }

    /** Fills the fields that the caller left out. The payload's own members stay, and so reach the model too. */
    private static ObjectNode filledFrom(Notification notification, ObjectNode fields) {
        if (notification.equals(Notification.NONE)) return fields;
        boolean untitled = isAbsent(fields.path("title"))
                || Alertmanager.isGeneratedTitle(fields.path("title").asText());
        if (untitled && !notification.name().isEmpty()) fields.put("title", notification.name());
        if (isAbsent(fields.path("incident_id"))) fields.put("incident_id", notification.id());
        if (isAbsent(fields.path("description"))) fields.put("description", notification.summary());
        if (isAbsent(fields.path("timeframe")))
            fields.putObject("timeframe").put("start", notification.start()).put("end", notification.end());
        if (untitled && isAbsent(fields.path("alerts")))
            fields.putArray("alerts")
                    .addObject()
                    .put("name", notification.name())
                    .put("timestamp", notification.start());
        return fields;
    }

    private static ObjectNode ofText(String text) {
        ObjectNode fields = JsonNodeFactory.instance.objectNode();
        if (text.isEmpty()) return fields;
        String title = Text.shorten(text.lines().findFirst().orElseThrow(), MAX_TITLE_LENGTH - 1);
        Matcher severity = SEVERITY_IN_TEXT.matcher(title);
        if (severity.find()) fields.put("severity", severity.group(1));
        // The reporter's own words come first, and must not be trimmed like a log.
        int prose = text.length() <= MAX_PROSE_LENGTH ? text.length() : text.lastIndexOf('\n', MAX_PROSE_LENGTH) + 1;
        if (!title.equals(text)) fields.put("description", text.substring(0, prose));
        if (prose < text.length())
            fields.putArray("logs").addObject().put("source", "the report").put("lines", text.substring(prose));
        return fields.put("title", title);
    }

    private Incident incident(JsonNode fields, String notifiedSeverity) {
        if (isAbsent(fields.path("title")))
            throw new InvalidInputException("title", "is required. Give it, or describe the incident in plain text");
        if (fields.path("title").isContainerNode()) throw new InvalidInputException("title", "must be text");
        JsonNode timeframe = fields.path("timeframe");
        if (!isAbsent(timeframe) && !timeframe.isObject())
            throw new InvalidInputException("timeframe", "must be an object with start and end");
        return new Incident(
                text(fields, "incident_id", MAX_TITLE_LENGTH),
                text(fields, "title", MAX_TITLE_LENGTH),
                withRest(fields, "description", MAX_TEXT_LENGTH, names()),
                severity(fields.path("severity"), notifiedSeverity),
                new Incident.Timeframe(
                        text(timeframe, "start", MAX_ITEM_LENGTH), text(timeframe, "end", MAX_ITEM_LENGTH)),
                alerts(fields),
                LogBudget.fit(logs(fields), notes::add),
                items(
                        fields,
                        "metrics",
                        "name",
                        metric -> new Incident.Metric(
                                text(metric, "name", MAX_ITEM_LENGTH),
                                text(metric, "window", MAX_ITEM_LENGTH),
                                withRest(
                                        metric,
                                        "values_summary",
                                        MAX_ITEM_LENGTH,
                                        "name",
                                        "window",
                                        "values_summary"))),
                text(fields, "runbook_excerpt", MAX_TEXT_LENGTH),
                text(fields, "constraints", MAX_TEXT_LENGTH),
                notes.stream().distinct().toList());
    }

    private List<Incident.Log> logs(JsonNode fields) {
        JsonNode logs = fields.path("logs");
        if (logs.path(0).isTextual() && logs.valueStream().allMatch(JsonNode::isTextual))
            return List.of(new Incident.Log(Specialist.UNKNOWN, lines(logs)));
        return items(
                fields,
                "logs",
                "lines",
                log -> new Incident.Log(
                        text(log, "source", MAX_TITLE_LENGTH),
                        Stream.concat(
                                        lines(member(log, "lines")).stream(),
                                        rest(log, "source", "lines")
                                                .propertyStream()
                                                .flatMap(other -> lines(other.getValue()).stream()
                                                        .map(line -> other.getKey() + ": " + line)))
                                .toList()));
    }

    private static List<String> lines(JsonNode lines) {
        return each(lines)
                .flatMap(line -> asText(line).lines())
                .filter(line -> !Text.isBlank(line))
                .toList();
    }

    /** Firing alerts come first, so that they are the last to be left out. A few alerts get more room each than many. */
    private List<Incident.Alert> alerts(JsonNode fields) {
        List<JsonNode> alerts = each(fields.path("alerts"))
                .sorted(Comparator.comparing(Alertmanager::isResolved))
                .map(alert -> Alertmanager.isAlert(alert) ? Alertmanager.asItem(alert) : alert)
                .toList();
        int room = Math.max(MAX_ITEM_LENGTH, MAX_TEXT_LENGTH / Math.max(1, alerts.size()));
        if (fields.path("truncatedAlerts").asInt() > 0)
            notes.add("The sender left out " + fields.path("truncatedAlerts").asInt() + " more alerts.");
        return items(
                JsonNodeFactory.instance
                        .objectNode()
                        .set("alerts", JsonNodeFactory.instance.arrayNode().addAll(alerts)),
                "alerts",
                "name",
                alert -> new Incident.Alert(
                        text(alert, "name", MAX_ITEM_LENGTH),
                        withRest(alert, "description", room, "name", "description", "timestamp"),
                        text(alert, "timestamp", MAX_ITEM_LENGTH)));
    }

    /** A word such as "critical" is kept, since each team has its own scale. */
    private String severity(JsonNode given, String notified) {
        String text = isAbsent(given) ? notified : Text.trim(asText(given));
        if (text.isEmpty() || text.equalsIgnoreCase(Specialist.UNKNOWN)) return Specialist.UNKNOWN;
        Matcher level = SEVERITY.matcher(text);
        if (isAbsent(given) || (given.isTextual() && !level.matches()))
            return bounded(text, "severity", MAX_SEVERITY_LENGTH);
        if (!level.matches() || !level.group(1).matches("[0-5]"))
            throw new InvalidInputException("severity", "must be SEV0 to SEV5, or a word such as critical");
        return "SEV" + level.group(1);
    }

    /** Reads a list of objects. An item that is plain text is read as an object with only the member {@code main}. */
    private <T> List<T> items(JsonNode fields, String name, String main, Function<JsonNode, T> read) {
        List<JsonNode> given = each(fields.path(name)).toList();
        if (given.size() > MAX_ITEMS)
            notes.add("Only the first " + MAX_ITEMS + " of the " + given.size() + " " + name + " were read.");
        return given.stream()
                .limit(MAX_ITEMS)
                .map(item -> {
                    if (item.isTextual())
                        return read.apply(JsonNodeFactory.instance.objectNode().set(main, item));
                    if (item.isObject()) return read.apply(item);
                    throw new InvalidInputException(name, "must be a list of objects");
                })
                .toList();
    }

    private static Stream<JsonNode> each(JsonNode value) {
        return (value.isArray() ? value.valueStream() : Stream.of(value)).filter(item -> !isAbsent(item));
    }

    private String text(JsonNode object, String name, int maxLength) {
        JsonNode value = member(object, name);
        return isAbsent(value) ? Specialist.UNKNOWN : bounded(Text.trim(asText(value)), name, maxLength);
    }

    /** The field's text, followed by any members that are not {@code known}, such as a monitoring system's, as JSON. */
    private String withRest(JsonNode object, String name, int maxLength, String... known) {
        ObjectNode rest = rest(object, known);
        if (rest.isEmpty()) return text(object, name, maxLength);
        return bounded(
                (isAbsent(member(object, name)) ? "" : asText(member(object, name)) + " ") + rest, name, maxLength);
    }

    private static ObjectNode rest(JsonNode object, String... known) {
        ObjectNode rest = JsonNodeFactory.instance.objectNode();
        object.propertyStream()
                .filter(member -> Arrays.stream(known).noneMatch(name -> isSpelling(member.getKey(), name)))
                .forEach(member -> rest.set(member.getKey(), member.getValue()));
        return rest;
    }

    private String bounded(String text, String name, int maxLength) {
        String kept = Text.shorten(text, maxLength);
        if (!kept.equals(text)) notes.add("A long " + name + " was trimmed to " + maxLength + " characters.");
        return kept;
    }

    private static String asText(JsonNode value) {
        return value.isContainerNode() ? value.toString() : value.asText();
    }

    private static boolean isAbsent(JsonNode value) {
        return value.isMissingNode() || value.isNull() || (value.isTextual() && Text.isBlank(value.asText()));
    }

    private static JsonNode member(JsonNode object, String name) {
        return object.propertyStream()
                .filter(member -> isSpelling(member.getKey(), name))
                .map(Map.Entry::getValue)
                .findFirst()
                .orElse(MissingNode.getInstance());
    }

    /** Matches field names loosely: {@code incidentId} and {@code Incident ID} both match {@code incident_id}. */
    private static boolean isSpelling(String given, String name) {
        return given.replaceAll("[\\s_-]", "").equalsIgnoreCase(name.replace("_", ""));
    }
}
