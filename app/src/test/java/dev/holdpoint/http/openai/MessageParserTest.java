package dev.holdpoint.http.openai;

import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.fasterxml.jackson.databind.node.BooleanNode;
import dev.holdpoint.api.Message;
import dev.holdpoint.thread.ThreadId;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class MessageParserTest {
    @Test
    void textAfterManyAnswersIsNotCopiedForEach() {
        var parser = new MessageParser();
        ThreadId thread = ThreadId.random();
        IntStream.range(0, 64).forEach(i -> parser.addAnswer(thread.id(i), BooleanNode.TRUE, null));
        parser.add(new Message.User("x".repeat(999_000)));

        assertThatThrownBy(parser::answers).hasMessageContaining("limit of 1000000 characters");
    }
}
