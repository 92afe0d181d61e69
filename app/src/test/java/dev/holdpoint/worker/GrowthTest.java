package dev.holdpoint.worker;

import static org.assertj.core.api.Assertions.assertThat;

import dev.holdpoint.api.Memory;
import dev.holdpoint.api.Message;
import dev.holdpoint.api.Model;
import dev.holdpoint.api.ModelOptions;
import dev.holdpoint.api.Prompt;
import dev.holdpoint.api.Question;
import dev.holdpoint.api.RunFailure;
import dev.holdpoint.api.Update;
import dev.holdpoint.api.Usage;
import dev.holdpoint.json.Json;
import dev.holdpoint.repository.ThreadRepository;
import dev.holdpoint.rig.Act;
import dev.holdpoint.rig.Api;
import dev.holdpoint.rig.OneNode;
import dev.holdpoint.rig.Rig;
import dev.holdpoint.rig.StoreKind;
import dev.holdpoint.toolagent.Instructions;
import dev.holdpoint.toolagent.ServerTool;
import dev.holdpoint.toolagent.ToolAgent;
import dev.holdpoint.toolagent.Toolbox;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.IntToLongFunction;
import java.util.stream.LongStream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;

/** The bytes that go to and from the store grow with the work, and no faster. */
class GrowthTest {
    private static final Question<Total, Boolean> GO_ON =
            Question.yesNo("go_on", total -> "Go on after " + total.sum() + "?");

    @AutoClose
    private final Rig rig = new Rig(StoreKind.REDIS);

    record Total(int sum) {}

    private long traffic(String direction, Runnable work) {
        long before = total(direction);
        work.run();
        return total(direction) - before;
    }

    private long total(String direction) {
        return Long.parseLong(rig.redis()
                .cli("INFO", "stats")
                .replaceFirst("(?s).*total_net_" + direction + "_bytes:(\\d+).*", "$1"));
    }

    private static void runToEnd(Api api, String agent, String message) {
        assertThat(api.post("/runs?wait=60", Map.of("graph_id", agent, "input", Map.of("message", message)))
                        .get("status")
                        .asText())
                .isEqualTo("complete");
    }

    @Test
    void aDelegatesWritesAreLinearInItsRounds() {
        record Nothing() {}
        var tuning = new ToolAgent.Tuning(ModelOptions.NONE, Memory.DEFAULT, 100, 2_000);
        var tools = Toolbox.of(
                ServerTool.of("step", "", Nothing.class, _ -> "r".repeat(1_000)).readOnly());
        Api api = rig.serve(
                        new ToolAgent("worker", "", Instructions.of("Work."), List.of(tools), tuning),
                        new OneNode((state, run) -> {
                            run.say(run.delegate(
                                    "work", "worker", state.messages().getLast().text(), Json.object()));
                            return Update.none();
                        }))
                .api();
        IntToLongFunction written = rounds -> traffic(
                "input",
                () -> runToEnd(
                        api,
                        "custom",
                        rig.model()
                                .script(Collections.nCopies(rounds, Act.useTools("step {}"))
                                        .toArray(Act[]::new))
                                .tag()));

        assertThat(written.applyAsLong(60)).isLessThan(15 * written.applyAsLong(6));
    }

    @Test
    void stepsThatMovedToPagesAreReplayedAndRetriedLikeAnyOther() {
        var performed = new AtomicInteger();
        var failOnce = new AtomicBoolean(true);
        Api api = rig.cache(ThreadRepository.CacheMode.OFF)
                .serve(new OneNode((_, run) -> {
                    int sum = 0;
                    for (int i = 0; i < 100; i++)
                        sum += run.effect("e" + i, Integer.class, _ -> performed.incrementAndGet());
                    run.ask(GO_ON, new Total(sum));
                    if (failOnce.getAndSet(false)) throw new RunFailure("flaky", "Once.");
                    run.say("Total " + sum);
                    return Update.none();
                }))
                .api();
        String run = api.start("custom", Map.of("message", "Go"));

        assertThat(api.answer(run, true).at("/error/code").asText()).isEqualTo("flaky");
        api.post("/runs/" + run + "/retry", Map.of());
        assertThat(api.settled(run).get("output").asText()).isEqualTo("Total 5050");
        assertThat(performed).hasValue(100);
    }

    @Test
    void aTurnDoesNotReadWhatIsSummarisedAndItsPromptKeepsTheInstructions() {
        var prompts = new CopyOnWriteArrayList<Prompt>();
        Model model = (step, prompt, _) -> {
            prompts.add(prompt);
            return new Model.Reply(
                    new Message.Assistant(step.startsWith(Memory.STEP) ? "{\"summary\": \"Earlier\"}" : "Fine."),
                    Model.Finish.WHOLE,
                    Usage.NONE);
        };
        Api api = rig.serve(
                        new ToolAgent(
                                "talker",
                                "",
                                Instructions.of("Talk."),
                                List.of(),
                                new ToolAgent.Tuning(ModelOptions.NONE, new Memory(2_000), 1, 100)) {
                            @Override
                            public Optional<Model> model() {
                                return Optional.of(model);
                            }
                        })
                .api();
        api.respond(
                "{'model': 'talker', 'conversation': 'long', 'input': [{'role': 'system', 'content': 'In English.'}, {'role': 'user', 'content': 'Hi'}]}");
        var turn = new AtomicInteger();
        long[] read = LongStream.range(0, 8)
                .map(_ -> traffic("output", () -> {
                    for (int i = 0; i < 10; i++)
                        api.respond(
                                "{'conversation': 'long', 'input': '%s'}",
                                turn.incrementAndGet() + " words".repeat(200));
                }))
                .toArray();

        assertThat(read[7]).isLessThan(2 * read[1]);
        List<Message> last = prompts.getLast().messages();
        assertThat(last).startsWith(new Message.Instruction("In English."), new Message.Summary("Earlier", 0));
        assertThat(last.subList(2, last.size()).reversed())
                .filteredOn(Message.User.class::isInstance)
                .map(message -> message.text().substring(0, 2))
                .startsWith("80", "79", "78")
                .doesNotHaveDuplicates();
        assertThat(api.get("/conversations/long/items?order=asc&limit=3")
                        .at("/data/1/content/0/text")
                        .asText())
                .isEqualTo("Hi");
    }
}
