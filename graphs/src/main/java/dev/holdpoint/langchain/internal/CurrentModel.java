package dev.holdpoint.langchain.internal;

import dev.holdpoint.api.Message;
import dev.holdpoint.api.Prompt;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** The server's model, as the node that runs on this thread may call it. A graph is built once, so its models look it up. */
public interface CurrentModel {
    ScopedValue<CurrentModel> OF_THREAD = ScopedValue.newInstance();

    /** Makes a recorded call. {@code text}, if given, gets the reply as it arrives. */
    Message.Assistant call(Prompt prompt, @Nullable Consumer<String> text);

    /** Runs the task on a thread of its own, which is stopped if the node ends first. */
    void inBackground(Runnable task);
}
