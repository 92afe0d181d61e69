package dev.holdpoint.runtime;

import dev.holdpoint.api.Message;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.stream.Stream;

/**
 * One execution of a node, shared by all of its contexts.
 *
 * @param number how many nodes of the run had finished before this one. It is part of every effect's key
 * @param earlier the conversation as it stood when the node began
 * @param added the messages that this execution has added to it
 */
record NodeExecution(
        CompiledAgent agent,
        String node,
        int number,
        ExecutionInput input,
        List<Message> earlier,
        List<Message> added,
        List<String> effectKeys) {

    NodeExecution(CompiledAgent agent, String node, int number, ExecutionInput input, List<Message> earlier) {
        this(agent, node, number, input, earlier, new CopyOnWriteArrayList<>(), new CopyOnWriteArrayList<>());
    }

    /** For another node within this step: a parallel branch, or a subgraph's node. They share the conversation. */
    NodeExecution ofParallel(String other) {
        return new NodeExecution(agent, other, number, input, earlier, added, new CopyOnWriteArrayList<>());
    }

    List<Message> conversation() {
        return Stream.concat(earlier.stream(), added.stream()).toList();
    }

    /** Journals the entries together. The lock gives parallel branches' messages one order, in the graph and in the store. */
    void append(Journal journal, List<JournalEntry> entries) {
        synchronized (added) {
            for (JournalEntry entry : entries) {
                if (!(entry instanceof JournalEntry.MessageAdded message)) continue;
                added.add(message.message());
                input.reasoning().put(message.message(), message.reasoning());
            }
            journal.addAll(entries);
        }
    }
}
