package dev.holdpoint.assistant;

import static dev.holdpoint.api.Node.node;
import static org.bsc.langgraph4j.StateGraph.END;
import static org.bsc.langgraph4j.StateGraph.START;

import dev.holdpoint.api.Agent;
import dev.holdpoint.api.CutShortException;
import dev.holdpoint.api.Memory;
import dev.holdpoint.api.Message;
import dev.holdpoint.api.ModelOptions;
import dev.holdpoint.api.Prompt;
import dev.holdpoint.api.RunContext;
import dev.holdpoint.api.RunFailure;
import dev.holdpoint.api.State;
import dev.holdpoint.api.Text;
import dev.holdpoint.api.Update;
import java.util.List;
import org.bsc.langgraph4j.GraphStateException;
import org.bsc.langgraph4j.StateGraph;

/** Passes the conversation and the caller's options to the model. The caller runs any function that the model calls. */
public final class AssistantAgent implements Agent {
    private static final int QUOTED = 200;

    private final Memory memory;

    public AssistantAgent() {
        this(Memory.DEFAULT);
    }

    public AssistantAgent(Memory memory) {
        this.memory = memory;
    }

    @Override
    public String name() {
        return "assistant";
    }

    @Override
    public String description() {
        return "A general chat, with the caller's instructions, images and functions.";
    }

    @Override
    public List<String> instructions() {
        return List.of("reply");
    }

    @Override
    public List<String> examples() {
        return List.of("Explain idempotency keys in two sentences");
    }

    @Override
    public boolean readsSummarisedMessages() {
        return false;
    }

    @Override
    public StateGraph<State> graph() throws GraphStateException {
        return State.graph()
                .addNode("respond", node(this::respond))
                .addEdge(START, "respond")
                .addEdge("respond", END);
    }

    private Update respond(State state, RunContext run) {
        List<Message> messages = memory.recall(run, state.messages());
        if (messages.isEmpty() && run.callerOptions().instructions() == null) {
            run.say("Your message was empty. How can I help?");
            return Update.none();
        }
        try {
            run.reply("reply", new Prompt(messages, options(run)));
        } catch (CutShortException e) {
            // Keep a cut-off reply, so that "go on" can continue it. Filtered text must not return in a prompt.
            if (e.code().equals(CutShortException.LENGTH)) run.say(e.partialText());
            throw e;
        }
        return Update.none();
    }

    /** The agent's own instructions are empty unless the operator has given some. */
    private static ModelOptions options(RunContext run) {
        ModelOptions given = run.callerOptions();
        String own = run.instructions("reply");
        return own.isEmpty()
                ? given
                : given.withInstructions(given.instructions() == null ? own : own + "\n\n" + given.instructions());
    }

    @Override
    public Object offlineReply(String step, Prompt prompt) {
        if (step.startsWith(Memory.STEP)) return new Memory.Digest(Text.shorten(prompt.userText(), QUOTED));
        if (prompt.options().format() != null || prompt.options().tools().use() == ModelOptions.Tools.Use.REQUIRED) {
            throw new RunFailure(
                    "no_model", "The offline model cannot fill a schema or call a function. Configure a model.");
        }
        return "No model is configured, so this is the offline one, which can only repeat you: \""
                + Text.shorten(prompt.userText(), QUOTED)
                + "\". The other built-in agents work offline.";
    }
}
