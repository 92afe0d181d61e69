package dev.holdpoint.wire;

import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.holdpoint.api.AnswerForm;
import dev.holdpoint.api.Grounds;
import dev.holdpoint.api.ToolRun;
import dev.holdpoint.api.Usage;
import dev.holdpoint.json.Json;
import dev.holdpoint.thread.Ballot;
import dev.holdpoint.thread.Failure;
import dev.holdpoint.thread.Id;
import dev.holdpoint.thread.Owner;
import dev.holdpoint.thread.QuestionRecord;
import dev.holdpoint.thread.Rule;
import dev.holdpoint.thread.StoredVote;
import dev.holdpoint.thread.ThreadId;
import dev.holdpoint.wait.OpenWait;
import java.time.Instant;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** JSON that more than one protocol sends. */
public final class WireJson {
    private WireJson() {}

    public static String time(long millis) {
        return Instant.ofEpochMilli(millis).toString();
    }

    public static long seconds(long millis) {
        return Instant.ofEpochMilli(millis).getEpochSecond();
    }

    /** Null for an anonymous owner. */
    public static @Nullable String owner(Owner owner) {
        return owner.principal().isEmpty() ? null : owner.principal();
    }

    /** Null unless the owner is an end user of its principal. */
    public static @Nullable String endUser(Owner owner) {
        return owner.user().isEmpty() ? null : owner.user();
    }

    public static ObjectNode failure(Failure failure) {
        return Json.object().put("code", failure.code()).put("message", failure.message());
    }

    public static ObjectNode toolRun(ToolRun run) {
        return ((ObjectNode) Json.tree(run.call())).put("result", run.result()).put("failed", run.failed());
    }

    public static ObjectNode usage(Usage usage) {
        return Json.object()
                .put("input_tokens", usage.inputTokens())
                .put("output_tokens", usage.outputTokens())
                .put("total_tokens", usage.totalTokens());
    }

    /** The members {@code sources} and {@code cards}. */
    public static ObjectNode grounds(Grounds grounds) {
        return Json.object()
                .<ObjectNode>set("sources", Json.tree(grounds.sources()))
                .set("cards", Json.tree(grounds.cards()));
    }

    /** The members that a {@code url_citation} has in both of OpenAI's protocols. */
    public static ObjectNode citation(Grounds.Citation citation) {
        return Json.object()
                .put("url", citation.source().url())
                .put("title", citation.source().title())
                .put("start_index", citation.start())
                .put("end_index", citation.end());
    }

    /** The agent's own payload, with the question's type. */
    public static ObjectNode payload(QuestionRecord question) {
        ObjectNode payload = Json.object().put("type", question.posed().type());
        question.posed().payload().forEachEntry(payload::putIfAbsent);
        return payload;
    }

    /** The URL of the question in the inbox page. */
    public static String link(String server, Id question) {
        return question.inboxLink(server);
    }

    private static String kind(AnswerForm form) {
        return switch (form) {
            case AnswerForm.FreeText _ -> "text";
            case AnswerForm.YesNo _, AnswerForm.YesNoOrUpdate _ -> "yes_no";
            case AnswerForm.Choice _ -> "choice";
            case AnswerForm.AnyMessage _ -> "any_message";
            case AnswerForm.Form _ -> "form";
        };
    }

    public static ArrayNode waits(List<OpenWait> waits) {
        ArrayNode list = Json.array();
        for (OpenWait wait : waits) {
            ObjectNode json = list.addObject()
                    .put("kind", wait.isTimer() ? "timer" : "signal")
                    .put("name", wait.name())
                    .put("until", time(wait.until()));
            if (wait.problem() != null) json.put("problem", wait.problem());
        }
        return list;
    }

    public static ArrayNode questions(ThreadId thread, List<QuestionRecord> questions) {
        return Json.array()
                .addAll(questions.stream()
                        .map(question -> question(thread, question))
                        .toList());
    }

    public static ObjectNode question(ThreadId thread, QuestionRecord question) {
        Optional<QuestionRecord.Settlement> settlement = Optional.ofNullable(question.settlement());
        ObjectNode json = Json.object()
                .put("id", thread.id(question.number()).toString())
                .put("run_id", thread.id(question.run()).toString())
                .put("agent", question.agent())
                .put("type", question.posed().type())
                .put("kind", kind(question.posed().form()))
                .put("prompt", question.posed().prompt())
                .put("status", question.status().label())
                .put("created_at", time(question.askedAt()))
                .put("settled_at", settlement.map(how -> time(how.at())).orElse(null));
        Long deadline = question.conditions().deadline();
        Optional<QuestionRecord.Person> by = settlement
                .filter(how -> how.status() == QuestionRecord.Status.ANSWERED)
                .map(QuestionRecord.Settlement::by);
        json.put("expires_at", deadline == null ? null : time(deadline))
                .put("needs_approver", question.conditions().isReserved())
                .put("answered_at", by.isPresent() ? json.path("settled_at").asText() : null)
                .put("answered_by", by.map(QuestionRecord.Person::name).orElse(null))
                .put(
                        "answered_by_id",
                        by.map(QuestionRecord.Person::principal)
                                .filter(principal -> !principal.isEmpty())
                                .orElse(null))
                .put(
                        "comment",
                        settlement.map(QuestionRecord.Settlement::comment).orElse(null));
        json.set("options", Json.tree(question.posed().form().options()));
        json.set("payload", payload(question));
        json.set("answer", settlement.map(QuestionRecord.Settlement::answer).orElse(null));
        json.set(
                "answer_schema", question.posed().form() instanceof AnswerForm.Form(ObjectNode schema) ? schema : null);
        json.set("arguments_schema", question.argumentsSchema());
        json.put("takes_update", question.posed().form() instanceof AnswerForm.YesNoOrUpdate);
        return json.setAll(voting(thread, question));
    }

    /** The question's rule, its votes, and its place in a series of edits. */
    private static ObjectNode voting(ThreadId thread, QuestionRecord question) {
        Ballot ballot = question.progress();
        ObjectNode json = Json.object()
                .put("rule", question.rule().map(Rule::name).orElse(null))
                .put("escalated", ballot.escalated())
                .put(
                        "replaces",
                        ballot.replaces() == null
                                ? null
                                : thread.id(ballot.replaces()).toString())
                .put(
                        "replaced_by",
                        ballot.replacedBy() == null
                                ? null
                                : thread.id(ballot.replacedBy()).toString())
                .putNull("approvers");
        if (question.rule().filter(Rule::demandsApprovers).isPresent()) {
            ObjectNode approvers = json.putObject("approvers").put("count", question.quorum());
            approvers.set(
                    "groups",
                    Json.tree(question.people().stream()
                            .flatMap(people -> people.groups().stream())
                            .distinct()
                            .toList()));
            approvers.set(
                    "users",
                    Json.tree(question.people().stream()
                            .flatMap(people -> people.users().stream())
                            .distinct()
                            .toList()));
        }
        ArrayNode votes = json.putArray("votes");
        for (StoredVote vote : ballot.votes()) {
            votes.addObject()
                    .put("by", vote.by().name())
                    .put(
                            "by_id",
                            vote.by().principal().isEmpty() ? null : vote.by().principal())
                    .put("comment", vote.comment())
                    .put("at", time(vote.at()))
                    .set("value", vote.value());
        }
        return json;
    }
}
