package dev.holdpoint.replay;

import static dev.holdpoint.api.Node.node;
import static org.bsc.langgraph4j.StateGraph.END;
import static org.bsc.langgraph4j.StateGraph.START;

import dev.holdpoint.api.Agent;
import dev.holdpoint.api.Effect;
import dev.holdpoint.api.Key;
import dev.holdpoint.api.Prompt;
import dev.holdpoint.api.Question;
import dev.holdpoint.api.RunContext;
import dev.holdpoint.api.RunFailure;
import dev.holdpoint.api.State;
import dev.holdpoint.api.Update;
import dev.holdpoint.json.Json;
import dev.holdpoint.replay.World.Arguments;
import dev.holdpoint.replay.World.Request;
import java.util.List;
import java.util.function.Function;
import org.bsc.langgraph4j.GraphStateException;
import org.bsc.langgraph4j.StateGraph;

/**
 * Runs a generated program through the authors' API. Its input is {@code PATH=NUMBER}. A site, which is a path and a
 * statement's id, names one execution of a statement in the whole run.
 */
record ProgramAgent(Op.Program program, World world, Runnable betweenStatements) implements Agent {
    private static final Question<Request, Boolean> APPROVAL = Question.yesNo("approval", Request::site);
    private static final Key<Long> NUMBER = Key.of("number", Long.class);

    /** {@code round} keeps step names apart in a loop without parts. {@code approved} is null outside any yes. */
    private record Frame(RunContext run, String path, String round, Request approved) {
        String name(int id) {
            return "s" + id + round;
        }
    }

    @Override
    public String name() {
        return program.name();
    }

    @Override
    public String description() {
        return "";
    }

    @Override
    public List<Key<?>> keys() {
        return List.of(NUMBER);
    }

    @Override
    public StateGraph<State> graph() throws GraphStateException {
        return State.graph()
                .addNode("first", node(this::first))
                .addNode("second", node(this::second))
                .addEdge(START, "first")
                .addEdge("first", "second")
                .addEdge("second", END);
    }

    private Update first(State state, RunContext run) {
        var number = new Variable(numberIn(state.messages().getFirst().text()));
        run(program.first(), new Frame(run, pathOf(state), "", null), number);
        return Update.of(NUMBER, number.value);
    }

    private Update second(State state, RunContext run) {
        var number = new Variable(state.get(NUMBER));
        run(program.second(), new Frame(run, pathOf(state), "", null), number);
        run.say(pathOf(state) + "end=" + number.value);
        return Update.none();
    }

    private static String pathOf(State state) {
        return state.messages().getFirst().text().split("=", -1)[0];
    }

    private static long numberIn(String text) {
        return Long.parseLong(text.substring(text.lastIndexOf('=') + 1));
    }

    private void run(List<Op> block, Frame frame, Variable number) {
        for (Op op : block) {
            run(op, frame, number);
            betweenStatements.run();
        }
    }

    private void run(Op op, Frame frame, Variable number) {
        RunContext run = frame.run();
        String path = frame.path();
        switch (op) {
            case Op.Say(int id) -> run.say(path + id + "=" + number.value);
            case Op.Call call -> number.mix(call(call, frame, new Arguments(number.value, frame.approved())));
            case Op.Ask ask -> {
                String site = path + ask.id();
                var request = new Request(site, number.value, world.price(site, ask.drift()));
                if (run.ask(APPROVAL, request)) run(ask.yes(), new Frame(run, path, frame.round(), request), number);
                else run(ask.no(), frame, number);
            }
            case Op.IfEven branch -> run(number.value % 2 == 0 ? branch.then() : branch.otherwise(), frame, number);
            case Op.Try attempt -> attempt(attempt, frame, number);
            case Op.Loop loop -> {
                for (int i = 0; i < loop.rounds(); i++) {
                    RunContext context = loop.parts() ? run.part(frame.name(loop.id()) + "." + i) : run;
                    String round = loop.parts() ? "" : frame.round() + "." + i;
                    run(loop.body(), new Frame(context, path + "r" + i + "/", round, frame.approved()), number);
                }
            }
            case Op.Together(int id, List<List<Op>> branches) ->
                number.mix(run.together(
                        frame.name(id),
                        branches.stream()
                                .map(block -> branch(block, frame, number.value))
                                .toList()));
            case Op.Delegate(int id, Op.Program agent) ->
                number.mix(numberIn(
                        run.delegate(frame.name(id), agent.name(), path + id + "/=" + number.value, Json.object())));
        }
    }

    private Function<RunContext, Long> branch(List<Op> block, Frame outer, long start) {
        return run -> {
            var number = new Variable(start);
            run(block, new Frame(run, outer.path(), "", outer.approved()), number);
            return number.value;
        };
    }

    private void attempt(Op.Try attempt, Frame frame, Variable number) {
        try {
            run(attempt.body(), frame, number);
        } catch (RuntimeException | Error thrown) {
            Op.Catch catches = attempt.catches();
            if (catches == Op.Catch.NOTHING || (thrown instanceof Error && catches != Op.Catch.THROWABLE)) throw thrown;
            if (thrown instanceof Error) world.count("a caught pause");
            number.mix(thrown.getClass().getSimpleName() + (thrown instanceof RunFailure e ? ":" + e.code() : ""));
            run(attempt.handler(), frame, number);
            if (catches == Op.Catch.AND_RETHROW) throw thrown;
        } finally {
            run(attempt.cleanup(), frame, number);
        }
    }

    private long call(Op.Call call, Frame frame, Arguments arguments) {
        RunContext run = frame.run();
        String name = frame.name(call.id());
        String site = frame.path() + call.id();
        Prompt prompt = Prompt.of("", Json.text(new World.ModelInput(site, call.kind(), arguments)));
        Effect<Long> effect = key -> world.perform(site, call.kind(), arguments, key);
        return switch (call.kind()) {
            case READ -> run.step(name, Long.class, () -> world.perform(site, call.kind(), arguments, ""));
            case MODEL -> run.model(name, prompt, World.ModelOutput.class).value();
            case REPLY -> numberIn(run.reply(name, prompt).text());
            case IDEMPOTENT_EFFECT -> run.idempotentEffect(name, Long.class, effect);
            case EFFECT -> {
                world.waitingAt(site, false);
                try {
                    yield run.effect(name, site, Long.class, effect);
                } catch (Error pause) {
                    world.waitingAt(site, true);
                    throw pause;
                }
            }
        };
    }
}
