package dev.holdpoint.api;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.holdpoint.json.Json;
import java.util.List;
import java.util.Optional;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class AnswerFormTest {
    private static final AnswerForm YES_NO = new AnswerForm.YesNo("escalate", false);
    private static final AnswerForm CHOICE = new AnswerForm.Choice(List.of("accept", "reject", "re_review"));

    private static Optional<JsonNode> read(AnswerForm form, Object value) {
        return form.read(Json.tree(value));
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "Yes.",
                "y",
                "approved",
                "yes please",
                "\"true\"",
                "TRUE",
                " yes\r\n",
                "\uFEFFyes",
                "1",
                "OK",
                "Yes, go ahead!",
                "**yes**",
                "I approve",
                "Yes, escalate it",
                "Confirm",
                "I confirm",
                "ｙｅｓ"
            })
    void everydayConsentApproves(String answer) {
        assertThat(read(YES_NO, answer)).contains(Json.tree(true));
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "No.",
                "n",
                "deny",
                "false",
                "0",
                "no thanks",
                "Don’t approve",
                "not approved",
                "No, don't escalate it",
                "no...",
                "Rejected"
            })
    void everydayRefusalDeclines(String answer) {
        assertThat(read(YES_NO, answer)).contains(Json.tree(false));
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "",
                " ",
                "yes?",
                "yes, but not today",
                "yes no",
                "no, yes",
                "maybe",
                "not sure",
                "no problem",
                "ok thanks",
                "please",
                "yesterday",
                "-1",
                "2",
                "yes if it is cheap",
                "who is on call?",
                "Please confirm",
                "ok...",
                "sure…",
                "escalate later",
                "de-escalate",
                "null"
            })
    void doubtIsNoAnswer(String answer) {
        assertThat(read(YES_NO, answer)).isEmpty();
    }

    @Test
    void jsonValuesAreReadLikeTheirText() {
        assertThat(read(YES_NO, true)).contains(Json.tree(true));
        assertThat(read(YES_NO, 1)).contains(Json.tree(true));
        assertThat(read(YES_NO, 0)).contains(Json.tree(false));
        assertThat(read(YES_NO, 5)).isEmpty();
        assertThat(read(YES_NO, null)).isEmpty();
        assertThat(read(YES_NO, List.of(true))).isEmpty();
    }

    @ParameterizedTest
    @CsvSource({
        "' Accept ', accept",
        "Re-review, re_review",
        "RE REVIEW, re_review",
        "rereview, re_review",
        "reject., reject",
        "accept please, accept",
        "`accept`, accept"
    })
    void choicesIgnoreCaseAndSpacing(String answer, String option) {
        assertThat(read(CHOICE, answer)).contains(Json.tree(option));
    }

    @ParameterizedTest
    @ValueSource(strings = {"acept", "", "do not accept", "accept or reject", "accept?", "yes"})
    void aNearMissIsNoChoice(String answer) {
        assertThat(read(CHOICE, answer)).isEmpty();
    }

    @Test
    void freeTextIsTrimmedAndMustBeText() {
        var form = new AnswerForm.FreeText();
        assertThat(read(form, "\u00a0 error 503\n")).contains(Json.tree("error 503"));
        assertThat(read(form, " \u200b")).isEmpty();
        assertThat(read(form, true)).isEmpty();
    }
}
