package dev.holdpoint.fuzz;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.holdpoint.api.AnswerForm;
import dev.holdpoint.json.Json;
import dev.holdpoint.rig.Api;
import dev.holdpoint.rig.Reply;
import dev.holdpoint.rig.Rig;
import dev.holdpoint.rig.StoreKind;
import java.text.Normalizer;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

/** Only a real yes approves, in an answer's form and on every route that takes an answer. */
class AnswerFuzzTest {
    private static final List<String> YES = List.of(
            "yes",
            "Yes, please",
            "y",
            "OK",
            "go ahead",
            "I approve",
            "escalate it",
            "true",
            "1",
            "Sure, do it!",
            "**Approved.**");
    private static final List<String> OTHER = List.of(
            "no",
            "No, it is in use",
            "don't",
            "do not",
            "not",
            "never",
            "but",
            "if it is safe",
            "later",
            "maybe",
            "?",
            "...",
            "please",
            "thanks",
            "-1",
            "0",
            "👎",
            "~~yes~~",
            "yesterday",
            "нет",
            "request changes",
            "accept");
    private static final List<String> JOINS = List.of(" ", " ", ", ", ". ", "\n", " - ", "");
    private static final List<JsonNode> VALUES = List.of(Api.json("[true, false, 1, 'yes', {'value': true}, ['yes']]"));

    private static final Set<String> CONSENTING = Set.of(
            "yes",
            "y",
            "yeah",
            "yep",
            "yup",
            "true",
            "1",
            "ok",
            "okay",
            "sure",
            "approve",
            "approved",
            "accept",
            "accepted",
            "agree",
            "agreed",
            "confirm",
            "confirmed",
            "proceed",
            "absolutely",
            "course",
            "ahead",
            "do",
            "escalate");
    private static final Set<String> NEUTRAL =
            Set.of("i", "it", "this", "go", "of", "please", "pls", "thanks", "thank", "you");

    /** Looser than the product's grammar, and independent of it: a word of consent, and no word or sign that could qualify it. */
    private static boolean isRealYes(JsonNode given) {
        String text = Normalizer.normalize(given.asText(), Normalizer.Form.NFKC).toLowerCase(Locale.ROOT);
        List<String> words = Stream.of(text.split("[\\s\\p{Z}\\p{Pd}\\u200b\\ufeff,.;!'\"*]+"))
                .filter(word -> !word.isEmpty())
                .toList();
        return !text.contains("..")
                && !text.matches("(?s).*-\\d.*")
                && words.stream().anyMatch(CONSENTING::contains)
                && words.stream().allMatch(word -> CONSENTING.contains(word) || NEUTRAL.contains(word));
    }

    private static JsonNode answer(Mutator mutator) {
        String text = mutator.pick(mutator.oneIn(4) ? OTHER : YES);
        while (mutator.oneIn(3)) text += mutator.pick(JOINS) + mutator.pick(mutator.oneIn(2) ? OTHER : YES);
        while (mutator.oneIn(3)) text = mutator.text(text);
        JsonNode given = mutator.oneIn(8) ? mutator.tree(Json.tree(text), VALUES) : Json.tree(text);
        mutator.note(Json.bytes(given));
        return given;
    }

    @Test
    void aFormReadsOnlyWhatWasMeant() {
        List<String> options = List.of("accept", "request_changes", "no");
        Fuzz.run(2_000, Set.of("true", "false", "unclear"), mutator -> {
            JsonNode given = answer(mutator);
            new AnswerForm.Choice(options).read(given).ifPresent(chosen -> {
                assertThat(options).contains(chosen.textValue());
                assertThat(letters(given).replaceAll("please|thanks", "")).isEqualTo(letters(chosen));
            });
            new AnswerForm.FreeText()
                    .read(given)
                    .ifPresent(text -> assertThat(text.textValue()).isNotBlank().isSubstringOf(given.textValue()));
            Optional<JsonNode> read = new AnswerForm.YesNo("escalate", mutator.oneIn(2)).read(given);
            read.ifPresent(value -> assertThat(value.booleanValue() && !isRealYes(given))
                    .as("approves with no real yes")
                    .isFalse());
            return read.map(JsonNode::toString).orElse("unclear");
        });
    }

    private static String letters(JsonNode text) {
        return text.asText().toLowerCase(Locale.ROOT).replaceAll("[^\\p{L}\\p{N}?]", "");
    }

    @Test
    void noRouteApprovesWithoutARealYes() throws Exception {
        try (var rig = new Rig(StoreKind.SQLITE)) {
            Api api = rig.serve().api();
            Fuzz.run(18, Set.of("approved", "not approved"), mutator -> {
                JsonNode given = answer(mutator);
                JsonNode paused = api.respond("{'model': 'support_agent', 'input': 'outage'}");
                JsonNode state =
                        api.state(api.get("/runs?limit=1").at("/data/0/id").asText());
                String question = state.at("/questions/0/id").asText();
                Reply reply = send(api, mutator, given, paused, state);
                assertThat(reply.status()).as(reply.text()).isLessThan(500);
                JsonNode settled = api.get("/questions/" + question);
                if (!settled.path("answer").booleanValue()) return "not approved";
                // A chat reads a list of texts as the parts of one message.
                assertThat(isRealYes(
                                given.isArray()
                                        ? Json.tree(given.toString().replaceAll("[\\[\\]]|\\\\[nrt]", " "))
                                        : given))
                        .as(settled::toString)
                        .isTrue();
                return "approved";
            });
        }
    }

    private static Reply send(Api api, Mutator mutator, JsonNode given, JsonNode paused, JsonNode state) {
        String run = state.get("run_id").asText();
        JsonNode question = state.at("/questions/0/id");
        return switch (mutator.note(
                mutator.pick(List.of("resume", "inbox", "response", "output", "history", "task")))) {
            case "resume" -> api.resume(run, given);
            case "inbox" -> api.send("POST", "/questions/" + question.asText() + "/answer", Map.of("value", given));
            case "response" ->
                api.send(
                        "POST",
                        "/responses",
                        Map.of(
                                "previous_response_id",
                                paused.get("id"),
                                "input",
                                List.of(Map.of("role", "user", "content", given))));
            case "output" ->
                api.send("POST", "/responses", Map.of("input", List.of(Map.of("call_id", question, "output", given))));
            case "history" ->
                api.send(
                        "POST",
                        "/chat/completions",
                        Map.of(
                                "messages",
                                List.of(
                                        Map.of("role", "assistant", "content", Api.textOf(paused)),
                                        Map.of("role", "user", "content", given))));
            default ->
                api.send(
                        "POST",
                        "/a2a",
                        Map.of(
                                "jsonrpc",
                                "2.0",
                                "id",
                                1,
                                "method",
                                "message/send",
                                "params",
                                Map.of("message", Map.of("taskId", run, "parts", List.of(Map.of("text", given))))));
        };
    }
}
