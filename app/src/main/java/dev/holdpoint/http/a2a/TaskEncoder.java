package dev.holdpoint.http.a2a;

import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.holdpoint.history.Transcript;
import dev.holdpoint.thread.Event;
import dev.holdpoint.thread.Id;
import java.util.function.Consumer;
import java.util.function.Supplier;

/** Encodes one turn's events as an A2A stream: the task, the updates of its artifact, and the final status. */
final class TaskEncoder {
    private final TaskJson task;
    private final Id turn;
    private final Supplier<TaskJson> reload;
    private final Consumer<ObjectNode> results;
    private final Transcript text = new Transcript();

    /** {@code reload} reads the task again once the turn has ended, for its final status. */
    TaskEncoder(TaskJson task, Id turn, Supplier<TaskJson> reload, Consumer<ObjectNode> results) {
        this.task = task;
        this.turn = turn;
        this.reload = reload;
        this.results = results;
        results.accept(task.dialect().oneOf("task", task.taskDuring(turn)));
    }

    void add(Event event) {
        boolean restarted = event instanceof Event.Restarted;
        boolean last = event instanceof Event.Ended;
        boolean append = !text.text().isEmpty() && !restarted;
        String added = text.add(event) + (last ? text.listSources() : "");
        if (restarted || (!text.text().isEmpty() && (last || event instanceof Event.Token)))
            results.accept(task.artifactUpdate(turn, append ? added : text.text(), text.grounds(), append, last));
        if (last) results.accept(reload.get().upTo(turn).statusUpdate());
    }
}
