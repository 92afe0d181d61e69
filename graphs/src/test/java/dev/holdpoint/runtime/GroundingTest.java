package dev.holdpoint.runtime;

import static org.assertj.core.api.Assertions.assertThat;

import dev.holdpoint.api.Card;
import dev.holdpoint.api.Findings;
import dev.holdpoint.api.Grounds;
import dev.holdpoint.api.Message;
import dev.holdpoint.api.Passage;
import dev.holdpoint.api.Prompt;
import dev.holdpoint.api.Source;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.stream.Collectors;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class GroundingTest {
    private static final Findings FOUND = new Findings(
            "",
            List.of(
                    new Passage("One", "https://docs.test/a#x", "See https://real.test/page."),
                    new Passage("Two", "b.md", "two"),
                    new Passage("One", "https://docs.test/a#x", "more")),
            List.of(new Card("order", "A-1"), new Card("order", "A-2")));

    private static Message.Assistant grounded(List<String> pieces) {
        var grounding = new Grounding(Prompt.of("", FOUND.forModel(1)), FOUND.shown(1));
        String streamed = pieces.stream().map(grounding::add).collect(Collectors.joining()) + grounding.finish();
        Message.Assistant message = grounding.message(List.of());
        assertThat(streamed).isEqualTo(message.text());
        return message;
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            It is so [2]. And so [1].                              | It is so [1]. And so [2].
            Real [1], invented [9].                                | Real [1], invented.
            Several [1, 9; 2] and [1-3].                           | Several [1][2] and [1][2][1].
            One source twice [1][3].                               | One source twice [1].
            Other forms [^2] 【2†source】 [Source 2] [2](x.md)       | Other forms [1] [1] [1] [1]
            Code `a[7]` and argv[0] stay [7]                       | Code `a[7]` and argv[0] stay
            ```\\nx = y[7] https://made.up\\n```\\nafter [7]          | ```\\nx = y[7] https://made.up\\n```\\nafter
            A stray ` mark\\nhides nothing [7]                      | A stray ` mark\\nhides nothing
            See [this](https://made.up/x) or [that](b.md).         | See this or [that](b.md).
            At https://made.up/x. Or https://real.test/page.       | At (link removed). Or https://real.test/page.
            ![pixel](https://made.up/p.png) [https://made.up](b.md)| 'pixel '
            RFC [2616] of [1999-2000] stays [9]                    | RFC [2616] of [1999-2000] stays
            True [1].\\n[1]: fake.md\\nwww.made.up [cut](b.m)        | True [1].\\n(link removed) cut
            <a href="//made.up">A ```\\nx\\n````\\n[7]               | A ```\\nx\\n````\\n
            见 https://real.test/page，再看https://made.up/x。好【2】     | 见 https://real.test/page，再看(link removed)。好[1]
            （https://real.test/page）或https://real.test/page页面 | （https://real.test/page）或https://real.test/page页面
            https://real.test。made.up https://real.test页.made.up | (link removed) (link removed)
            [an aside] and an open [1                              | [an aside] and an open [1
            Here [card:order:A-2][card:order:A-9][card:user:A-1].  | Here.
            """)
    void onlyWhatWasShownSurvivesHoweverTheReplyIsCut(String written, String expected) {
        String reply = written.replace("\\n", "\n");
        Message.Assistant whole = grounded(List.of(reply));
        assertThat(whole.text()).isEqualTo(expected.replace("\\n", "\n"));
        var random = new Random(7);
        for (int round = 0; round < 50; round++) {
            var pieces = new ArrayList<String>();
            for (int at = 0; at < reply.length(); at += pieces.getLast().length())
                pieces.add(reply.substring(at, Math.min(reply.length(), at + 1 + random.nextInt(4))));
            assertThat(grounded(pieces)).isEqualTo(whole);
        }
    }

    @Test
    void citationsCountCodePointsAndCardsAreInBothSets() {
        Grounds grounds =
                grounded(List.of("😀 [2] [card:order:A-2] [card:order:Z]")).grounds();
        assertThat(grounds.citations()).containsExactly(new Grounds.Citation(new Source(1, "Two", "b.md"), 2, 5));
        assertThat(grounds.cards()).containsExactly(new Card("order", "A-2"));
    }
}
