package dev.holdpoint.channels;

import static java.util.Objects.requireNonNull;

import com.fasterxml.jackson.databind.JsonNode;
import dev.holdpoint.api.ToolRun;
import dev.holdpoint.json.Json;
import dev.holdpoint.thread.Id;
import dev.holdpoint.thread.Notice;
import dev.holdpoint.thread.Owner;
import dev.holdpoint.thread.People;
import dev.holdpoint.thread.QuestionRecord;
import dev.holdpoint.thread.ThreadId;
import dev.holdpoint.wire.WireJson;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/**
 * A question in the words that every chat service shows. All of them are plain text, which a service must not read as markup.
 *
 * @param link its place in the inbox
 */
record Posting(Id id, Owner owner, QuestionRecord question, String link) {
    private static final int MAX_NAME = 100;
    private static final int MAX_REMARK = 200;

    static Posting of(ThreadId thread, Owner owner, Notice notice, String server) {
        QuestionRecord question = requireNonNull(notice.news().question());
        Id id = thread.id(question.number());
        return new Posting(id, owner, question, WireJson.link(server, id));
    }

    /** Has none of the request's own words, so that a notification can show it. */
    String title() {
        return line(question.agent() + " asks: " + question.posed().type(), 2 * MAX_NAME);
    }

    String prompt() {
        return visible(question.posed().prompt());
    }

    /** The payload, a member on each line. Values are JSON, so that none can pass for another member. */
    String details() {
        return visible(question.posed()
                .payload()
                .propertyStream()
                .map(member -> member.getKey() + ": " + Json.text(unwrapped(member.getKey(), member.getValue())))
                .collect(Collectors.joining("\n")));
    }

    /** A tool call's arguments are stored as JSON text, which would be hard to read if quoted again. */
    private JsonNode unwrapped(String name, JsonNode value) {
        return question.posed().type().equals(ToolRun.APPROVAL) && name.equals("arguments") && value.isTextual()
                ? Json.parse(value.textValue()).orElse(value)
                : value;
    }

    /** Who asks, who may answer, and by when. */
    String terms() {
        var lines = new ArrayList<String>();
        String requester =
                owner.principal().isEmpty() ? "anonymous" : owner.principal().replaceFirst("^key:", "");
        lines.add("Requested by: " + line(requester, 2 * MAX_NAME));
        question.rule().ifPresent(rule -> lines.add("Rule: " + line(rule.name(), MAX_NAME)));
        lines.add("Needs: " + question.quorum() + " of " + line(approvers(), MAX_REMARK));
        Long deadline = question.conditions().deadline();
        if (deadline != null)
            lines.add("Expires: " + Instant.ofEpochMilli(deadline).truncatedTo(ChronoUnit.SECONDS));
        if (question.progress().replaces() != null) lines.add("This is an edit of an earlier request.");
        return String.join("\n", lines);
    }

    private String approvers() {
        List<People> named =
                question.people().isEmpty() ? List.of(new People(List.of(), List.of())) : question.people();
        return named.stream()
                .flatMap(people -> people.isEmpty()
                        ? Stream.of("the approvers")
                        : Stream.concat(people.groups().stream(), people.users().stream()))
                .distinct()
                .collect(Collectors.joining(", "));
    }

    /** A line for each vote; empty if there is none. */
    String votes() {
        return question.progress().votes().stream()
                .map(vote -> line(vote.by().name(), MAX_NAME) + ": " + line(words(vote.value()), MAX_REMARK)
                        + (vote.comment() == null ? "" : " (" + line(vote.comment(), MAX_REMARK) + ")"))
                .collect(Collectors.joining("\n"));
    }

    private static String words(JsonNode answer) {
        if (answer.isBoolean()) return answer.booleanValue() ? "yes" : "no";
        return Json.text(answer);
    }

    /** How it was closed; empty while it is open. */
    Optional<String> outcome() {
        return Optional.ofNullable(question.settlement())
                .map(how -> "Closed. It was " + line(how.describe(), 2 * MAX_REMARK) + ".");
    }

    /** The words of a reminder or an escalation. */
    String nudge(Notice.Update update) {
        return (update == Notice.Update.ESCALATED ? "Escalated" : "Reminder") + ": this still waits for an answer from "
                + line(approvers(), MAX_REMARK) + ".";
    }

    private static String line(String text, int limit) {
        return cut(visible(text).replace('\n', ' '), limit);
    }

    /** At most {@code limit} UTF-16 units, which is within the limit however a service counts characters. */
    static String cut(String text, int limit) {
        if (text.length() <= limit) return text;
        return text.substring(0, Character.isHighSurrogate(text.charAt(limit - 2)) ? limit - 2 : limit - 1) + "…";
    }

    /** Spells out the characters that hide or reorder text, with which a request could read as another. */
    static String visible(String text) {
        var shown = new StringBuilder();
        text.codePoints().forEach(c -> {
            if (isHidden(c)) shown.append("[U+%04X]".formatted(c));
            else shown.appendCodePoint(c);
        });
        return shown.toString();
    }

    /** The two joiners stay, since emoji and several scripts are written with them. */
    private static boolean isHidden(int c) {
        return switch (Character.getType(c)) {
            case Character.CONTROL -> c != '\n' && c != '\t';
            case Character.FORMAT -> c != 0x200C && c != 0x200D;
            case Character.SURROGATE, Character.LINE_SEPARATOR, Character.PARAGRAPH_SEPARATOR -> true;
            default -> false;
        };
    }
}
