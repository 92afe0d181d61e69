package dev.holdpoint.rig;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * A llama model of one layer whose weights are a script. It replies {@link #REPLY}, fills a grammar by the shortest way
 * with {@link #VALUE} for free text, and calls a tool when some are offered and the prompt holds no tool result.
 *
 * <p>A token's embedding is only the {@link State} that it leaves the model in, and the output layer ranks all tokens
 * for each state. The server takes the best one that its grammar allows. Ordinary text costs a token a byte.
 */
public final class ScriptedGguf {
    public static final String REPLY = "Acknowledged.";
    public static final String VALUE = "Placeholder";

    private static final String START = "<|im_start|>";
    private static final String END = "<|im_end|>";
    private static final String OFFER = "<tools>";
    private static final String CALL = "<tool_call>";
    private static final String CALL_END = "</tool_call>";
    private static final String RESULT = "<tool_response>";

    private static final String TEMPLATE = """
            {%- for message in messages -%}
              {{- '<|im_start|>' ~ message.role ~ '\\n' -}}
              {%- if message.role == 'tool' -%}{{- '<tool_response>' -}}{%- endif -%}
              {{- message.content or '' -}}
              {%- if message.tool_calls -%}
                {%- for made in message.tool_calls -%}
                  {{- '<tool_call>' ~ ({'name': made.function.name, 'arguments': made.function.arguments} | tojson) ~ '</tool_call>' -}}
                {%- endfor -%}
              {%- endif -%}
              {{- '<|im_end|>\\n' -}}
            {%- endfor -%}
            {%- if add_generation_prompt -%}{{- '<|im_start|>assistant\\n' -}}{%- endif -%}
            """;
    private static final String TOOLS = """
            {%- if tools -%}{{- '<tools>' ~ (tools | tojson) ~ '\\n' -}}{%- endif -%}
            """;
    /** The rules of Qwen's and Mistral's templates. Tool calls and their results do not count as turns. */
    private static final String ROLE_CHECKS = """
            {%- for message in messages[1:] -%}
              {%- if message.role == 'system' -%}{{- raise_exception('Only the first message may be a system message.') -}}{%- endif -%}
            {%- endfor -%}
            {%- set last = namespace(speaker='assistant') -%}
            {%- for message in messages -%}
              {%- if message.role in ['user', 'assistant'] and not message.tool_calls -%}
                {%- if message.role == last.speaker -%}{{- raise_exception('Conversation roles must alternate.') -}}{%- endif -%}
                {%- set last.speaker = message.role -%}
              {%- endif -%}
            {%- endfor -%}
            """;

    /** Of the embedding, the attention head and the feed-forward layer alike. */
    private static final int WIDTH = 32;
    /** The embedding's first columns are the states. This one is positive while a tool call is due. */
    private static final int CALL_DUE = WIDTH - 1;

    private static final int NORMAL = 1;
    private static final int CONTROL = 3;
    private static final int USER_DEFINED = 4;
    private static final int BYTE = 6;

    private record Token(String text, int type) {
        String spelling() {
            return type == BYTE ? "<0x%02X>".formatted((int) text.charAt(0)) : text;
        }
    }

    private static final List<Token> VOCABULARY = Stream.of(
                    Stream.of("<unk>", START, END).map(text -> new Token(text, CONTROL)),
                    Stream.of(OFFER, CALL, CALL_END, RESULT).map(text -> new Token(text, USER_DEFINED)),
                    // The tokenizer writes a space as U+2581, which would otherwise cost three bytes.
                    Stream.of(REPLY, VALUE, "\u2581").map(text -> new Token(text, NORMAL)),
                    IntStream.range(0, 256).mapToObj(code -> new Token(Character.toString(code), BYTE)))
            .flatMap(tokens -> tokens)
            .toList();

    /** What closes comes before what opens, and white space last, so that every grammar reaches its end. */
    private static final String CHARACTERS =
            "}]\",:{[1234567890abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ_-.@ \n";

    private enum State {
        ELSEWHERE,
        LINE_START,
        REPLIED,
        IN_STRING,
        AT_OFFER,
        AT_RESULT,
        /** No token leads here. The feed-forward layer does. */
        CALLING;

        static State after(Token token) {
            return switch (token.text()) {
                case "\n" -> LINE_START;
                case REPLY -> REPLIED;
                case VALUE -> IN_STRING;
                case OFFER -> AT_OFFER;
                case RESULT -> AT_RESULT;
                default -> ELSEWHERE;
            };
        }

        int column() {
            return List.of(values()).indexOf(this);
        }

        /** Best first. */
        List<String> ranking() {
            var ranking = new ArrayList<>(
                    switch (this) {
                        case LINE_START -> List.of(REPLY);
                        case REPLIED -> List.of(END, CALL);
                        case IN_STRING -> List.of("\"");
                        case CALLING -> List.of(CALL);
                        case ELSEWHERE, AT_OFFER, AT_RESULT -> List.<String>of();
                    });
            ranking.addAll(List.of(END, VALUE, CALL_END));
            CHARACTERS.chars().mapToObj(Character::toString).forEach(ranking::add);
            return ranking;
        }
    }

    private ScriptedGguf() {}

    /** With a chat template that takes messages in any order. */
    public static byte[] lenient() {
        return model(TOOLS + TEMPLATE);
    }

    /** With a chat template that refuses a late system message, and two turns in a row by one speaker. */
    public static byte[] strict() {
        return model(ROLE_CHECKS + TOOLS + TEMPLATE);
    }

    private static byte[] model(String template) {
        List<String> spellings = VOCABULARY.stream().map(Token::spelling).toList();
        var file = new Gguf()
                .put("general.architecture", "llama")
                .put("general.file_type", 0)
                .put("llama.block_count", 1)
                .put("llama.context_length", 32_768)
                .put("llama.embedding_length", WIDTH)
                .put("llama.feed_forward_length", WIDTH)
                .put("llama.attention.head_count", 1)
                .put("llama.attention.layer_norm_rms_epsilon", 1e-6f)
                .put("tokenizer.chat_template", template)
                .put("tokenizer.ggml.model", "llama")
                .putStrings("tokenizer.ggml.tokens", spellings)
                .putInts(
                        "tokenizer.ggml.token_type",
                        VOCABULARY.stream().map(Token::type).toList())
                .put("tokenizer.ggml.bos_token_id", spellings.indexOf(START))
                .put("tokenizer.ggml.eos_token_id", spellings.indexOf(END))
                .put("tokenizer.ggml.add_bos_token", false)
                .put("tokenizer.ggml.add_space_prefix", false);
        var ones = new float[WIDTH];
        Arrays.fill(ones, 1);
        for (String norm : List.of("blk.0.attn_norm", "blk.0.ffn_norm", "output_norm"))
            file.tensor(norm + ".weight", ones);

        // With no queries and keys, attention is the mean over the prompt, in which one result outweighs the offer.
        float[][] votes = link(State.AT_OFFER.column(), 0, 1);
        votes[0][State.AT_RESULT.column()] = -2;
        file.tensor("blk.0.attn_q.weight", new float[WIDTH][WIDTH])
                .tensor("blk.0.attn_k.weight", new float[WIDTH][WIDTH])
                .tensor("blk.0.attn_v.weight", votes)
                .tensor("blk.0.attn_output.weight", link(0, CALL_DUE, 1));

        // The gated unit is an AND: a call is due, and a line starts. The gain makes up for the mean of a long prompt.
        file.tensor("blk.0.ffn_gate.weight", link(CALL_DUE, 0, 100_000))
                .tensor("blk.0.ffn_up.weight", link(State.LINE_START.column(), 0, 1))
                .tensor("blk.0.ffn_down.weight", link(0, State.CALLING.column(), 1));

        return file.tensor(
                        "token_embd.weight",
                        VOCABULARY.stream().map(ScriptedGguf::embedding).toArray(float[][]::new))
                .tensor(
                        "output.weight",
                        VOCABULARY.stream().map(ScriptedGguf::logits).toArray(float[][]::new))
                .bytes();
    }

    /** A matrix that carries one input to one output. */
    private static float[][] link(int input, int output, float weight) {
        var matrix = new float[WIDTH][WIDTH];
        matrix[output][input] = weight;
        return matrix;
    }

    private static float[] embedding(Token token) {
        var row = new float[WIDTH];
        row[State.after(token).column()] = 1;
        return row;
    }

    /** Ranks lie so far apart that no temperature changes the choice. */
    private static float[] logits(Token token) {
        var row = new float[WIDTH];
        for (State state : State.values()) {
            int rank = state.ranking().indexOf(token.text());
            row[state.column()] = rank < 0 ? 0 : 1_000 - 10 * rank;
        }
        return row;
    }
}
