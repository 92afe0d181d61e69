package dev.holdpoint.worker;

import static java.util.Objects.requireNonNull;

import dev.holdpoint.admission.Permit;
import dev.holdpoint.budget.Pool;
import dev.holdpoint.thread.ThreadId;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.NavigableSet;
import java.util.Optional;
import java.util.TreeSet;
import java.util.function.Consumer;

/**
 * Decides which turns one replica runs, by number and by memory. A turn that does not fit waits in the store, and only its
 * {@link Demand} is kept here. Answers go first, and then the turns of the caller who has the fewest running.
 */
public final class Capacity {
    private static final Comparator<Waiter> ANSWERS_THEN_OLDEST = Comparator.comparing(
                    (Waiter waiter) -> !waiter.demand().urgent())
            .thenComparingLong(waiter -> waiter.demand().since())
            .thenComparing(waiter -> waiter.demand().thread().key());

    private final Pool places;
    private final Pool memory;
    /** Counts the turns that run, that wait, and that are being admitted. */
    private final Pool admitted;

    private final Map<ThreadId, Waiter> waiting = new HashMap<>();
    private final Map<String, NavigableSet<Waiter>> queues = new HashMap<>();

    private record Waiter(Demand demand, Pool.Account count, Consumer<Slot> start) {}

    public Capacity(int running, int queued, Pool memory) {
        this.places = new Pool(running);
        this.admitted = new Pool(running + queued);
        this.memory = memory;
    }

    /** An accepted turn briefly holds two places, which errs towards refusing. */
    Optional<Permit> reserve(String caller) {
        Pool.Account count = admitted.open(caller);
        return count.tryCharge(1, false) ? Optional.of(_ -> count.close()) : Optional.empty();
    }

    /** Empty if the turn must wait. */
    Optional<Slot> tryStart(Demand demand) {
        withdraw(demand.thread());
        dispatch();
        Pool.Account count = count(demand);
        Optional<Slot> slot = slotFor(demand, count);
        if (slot.isEmpty()) count.close();
        return slot;
    }

    /** Calls {@code start} once the turn fits. It does nothing if that turn already waits. */
    void enqueue(Demand demand, Consumer<Slot> start) {
        add(demand, start);
        dispatch();
    }

    private synchronized void add(Demand demand, Consumer<Slot> start) {
        Waiter known = waiting.get(demand.thread());
        if (known != null && known.demand().turn() == demand.turn()) return;
        withdraw(demand.thread());
        var waiter = new Waiter(demand, count(demand), start);
        waiting.put(demand.thread(), waiter);
        queues.computeIfAbsent(demand.caller(), _ -> new TreeSet<>(ANSWERS_THEN_OLDEST))
                .add(waiter);
    }

    synchronized void withdraw(ThreadId thread) {
        Waiter waiter = waiting.get(thread);
        if (waiter == null) return;
        dequeue(waiter);
        waiter.count().close();
    }

    synchronized int waiting() {
        return waiting.size();
    }

    synchronized boolean isWaiting(ThreadId thread) {
        return waiting.containsKey(thread);
    }

    /** Starts the waiting turns that fit. */
    void dispatch() {
        for (Optional<Runnable> start = takeNext(); start.isPresent(); start = takeNext())
            start.get().run();
    }

    /** Gives the next turn that fits its slot, and returns how to start it. */
    private synchronized Optional<Runnable> takeNext() {
        if (queues.isEmpty()) return Optional.empty();
        record Head(Waiter waiter, long running) {}
        List<Head> heads = queues.entrySet().stream()
                .map(queue -> new Head(queue.getValue().first(), places.heldBy(queue.getKey())))
                .sorted(Comparator.comparing(
                                (Head head) -> !head.waiter().demand().urgent())
                        .thenComparingLong(Head::running)
                        .thenComparing(Head::waiter, ANSWERS_THEN_OLDEST))
                .toList();
        for (Head head : heads) {
            Waiter waiter = head.waiter();
            Optional<Slot> slot = slotFor(waiter.demand(), waiter.count());
            if (slot.isEmpty()) continue;
            dequeue(waiter);
            return Optional.of(() -> waiter.start().accept(slot.get()));
        }
        return Optional.empty();
    }

    private void dequeue(Waiter waiter) {
        waiting.remove(waiter.demand().thread());
        NavigableSet<Waiter> queue = requireNonNull(queues.get(waiter.demand().caller()));
        queue.remove(waiter);
        if (queue.isEmpty()) queues.remove(waiter.demand().caller());
    }

    private Pool.Account count(Demand demand) {
        Pool.Account count = admitted.open(demand.caller());
        count.record(1);
        return count;
    }

    private Optional<Slot> slotFor(Demand demand, Pool.Account count) {
        Pool.Account place = places.open(demand.caller());
        Pool.Account heap = memory.open(demand.caller());
        if (place.tryCharge(1, demand.urgent()) && heap.tryCharge(demand.bytes(), demand.urgent())) {
            return Optional.of(new Slot(place, heap, () -> {
                count.close();
                dispatch();
            }));
        }
        place.close();
        return Optional.empty();
    }
}
