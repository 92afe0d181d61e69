package dev.holdpoint.api;

import static org.assertj.core.api.Assertions.assertThat;

import java.lang.reflect.Proxy;
import java.util.ArrayList;
import java.util.List;
import java.util.SplittableRandom;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class MemoryTest {
    private final Memory memory = new Memory(100);
    private final List<Message> stored = new ArrayList<>();
    private final StringBuilder summarised = new StringBuilder();

    /** Stands for a node's context, of which Memory uses two methods. */
    private final RunContext run = (RunContext) Proxy.newProxyInstance(
            RunContext.class.getClassLoader(), new Class<?>[] {RunContext.class}, (_, method, arguments) -> {
                if (method.getName().equals("note")) return stored.add((Message) arguments[0]);
                summarised.append(((Prompt) arguments[1]).userText().replaceFirst("^Earlier: digest\n", ""));
                return new Memory.Digest("digest");
            });

    @ParameterizedTest
    @ValueSource(longs = {1, 2, 3, 4, 5, 6, 7, 8})
    void eachMessageIsSentOrWasSummarisedOnceAndNoCallLosesItsResult(long seed) {
        var random = new SplittableRandom(seed);
        stored.add(new Message.Instruction("Be brief."));
        for (int turn = 0; turn < 60; turn++) {
            stored.add(new Message.User("<asked " + turn + ">" + " la".repeat(random.nextInt(60))));
            if (random.nextBoolean()) {
                stored.add(new Message.Assistant("", List.of(new Message.ToolCall("call" + turn, "look", "{}"))));
                if (random.nextBoolean()) stored.add(new Message.User("<answered " + turn + ">"));
                stored.add(new Message.ToolResult("call" + turn, "<found " + turn + ">"));
            }

            List<Message> sent = memory.recall(run, List.copyOf(stored));

            assertThat(sent)
                    .startsWith(stored.getFirst())
                    .isSubsetOf(Stream.concat(stored.stream(), Stream.of(new Message.Summary("digest", 0)))
                            .toList());
            assertThat(sent.stream()
                            .mapToInt(message -> message.text().length())
                            .sum())
                    .isLessThan(450);
            String known = summarised + sent.toString();
            stored.stream()
                    .map(Message::text)
                    .filter(text -> text.startsWith("<"))
                    .forEach(text -> assertThat(known).containsOnlyOnce(text));
        }
        assertThat(summarised).contains("<asked 0>");
    }

    @Test
    void aToolsImagesStayWithTheExchangeThatMadeThem() {
        var image = new Message.Image("data:image/png;base64,AAAA", Message.Image.Detail.AUTO);
        List<Message> turn = List.of(
                new Message.User("Show me the shelf"),
                new Message.Assistant("", List.of(new Message.ToolCall("call", "photo", "{}"))),
                new Message.ToolResult("call", "An image follows."),
                new Message.User("Image 1 is from photo.", List.of(image)));
        stored.addAll(List.of(new Message.User("Hello"), new Message.Assistant("Hi", List.of())));
        stored.addAll(turn);

        assertThat(memory.recall(run, List.copyOf(stored))).containsSequence(turn);
        assertThat(summarised).contains("Hello").doesNotContain("shelf");
    }
}
