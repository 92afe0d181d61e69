package dev.holdpoint.service;

import com.fasterxml.jackson.databind.JsonNode;
import dev.holdpoint.thread.QuestionRecord;
import dev.holdpoint.thread.Rule;
import java.text.Normalizer;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.Objects;
import java.util.Optional;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/**
 * The conditions on a question that no index holds, so that each candidate must be read. They are tested on the question as
 * its reader sees it, and so reveal nothing more.
 *
 * @param words each must occur somewhere in the question
 * @param requester must occur in the name or the principal of the person who asks
 */
public record QuestionMatch(List<String> words, Optional<String> requester, Optional<Boolean> mayAnswer) {
    public static final QuestionMatch ALL = new QuestionMatch(List.of(), Optional.empty(), Optional.empty());

    public static QuestionMatch of(Optional<String> text, Optional<String> requester, Optional<Boolean> mayAnswer) {
        return new QuestionMatch(
                text.stream()
                        .flatMap(given -> Arrays.stream(folded(given).split("\\s+", -1)))
                        .filter(word -> !word.isEmpty())
                        .distinct()
                        .toList(),
                requester.map(QuestionMatch::folded),
                mayAnswer);
    }

    boolean test(QuestionService.Found found) {
        return mayAnswer.map(wanted -> wanted == found.mayAnswer()).orElse(true)
                && requester.map(name -> folded(namesOf(found)).contains(name)).orElse(true)
                && (words.isEmpty() || words.stream().allMatch(folded(textOf(found))::contains));
    }

    private static String namesOf(QuestionService.Found found) {
        return Objects.toString(found.requester(), "") + "\n" + found.owner().principal();
    }

    private static String textOf(QuestionService.Found found) {
        QuestionRecord question = found.question();
        return Stream.of(
                        Stream.of(
                                found.id().toString(),
                                found.id().thread().id(question.run()).toString(),
                                namesOf(found),
                                question.agent(),
                                question.posed().type(),
                                question.posed().prompt()),
                        question.rule().map(Rule::name).stream(),
                        valuesOf(question.posed().payload()),
                        valuesOf(found.metadata().values()))
                .flatMap(part -> part)
                .collect(Collectors.joining("\n"));
    }

    private static Stream<String> valuesOf(JsonNode json) {
        if (json.isContainerNode()) return json.valueStream().flatMap(QuestionMatch::valuesOf);
        return json.isNull() ? Stream.empty() : Stream.of(json.asText());
    }

    /** Drops accents and letter case. Upper case comes last because it makes "ß" and "ss", or the two sigmas, equal. */
    private static String folded(String text) {
        return Normalizer.normalize(text, Normalizer.Form.NFKD)
                .replaceAll("[\\u0300-\\u036f]", "")
                .toLowerCase(Locale.ROOT)
                .toUpperCase(Locale.ROOT);
    }
}
