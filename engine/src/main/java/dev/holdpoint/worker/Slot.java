package dev.holdpoint.worker;

import dev.holdpoint.api.Model;
import dev.holdpoint.budget.MemoryBudget;
import dev.holdpoint.budget.Pool;
import dev.holdpoint.runtime.ForwardingListener;
import dev.holdpoint.thread.Sizes;
import java.time.Duration;
import java.util.concurrent.atomic.AtomicLong;

/** The place and the memory that one turn holds while it runs. The memory grows with what the turn takes in. */
final class Slot implements AutoCloseable {
    /** Growth is charged in steps of this size, so that a token takes no lock. */
    private static final int STEP_BYTES = 16 << 10;

    private final Pool.Account place;
    private final Pool.Account memory;
    private final Runnable whenClosed;
    private final AtomicLong uncharged = new AtomicLong();

    Slot(Pool.Account place, Pool.Account memory, Runnable whenClosed) {
        this.place = place;
        this.memory = memory;
        this.whenClosed = whenClosed;
    }

    /** Replaces the estimate with the size of what the turn has loaded. */
    void loaded(long content) {
        long bytes = Demand.bytesFor(content);
        memory.releaseTo(bytes);
        uncharged.set(bytes - memory.held());
    }

    /** Notes content that the turn has taken in. It is charged when the turn next uses its model. */
    void add(long content) {
        uncharged.addAndGet(content * MemoryBudget.COPIES);
    }

    private void awaitRoom() throws InterruptedException {
        if (uncharged.get() < STEP_BYTES) return;
        long bytes = uncharged.getAndSet(0);
        while (!memory.charge(bytes, Duration.ofMinutes(1))) {}
    }

    /** The model, made to wait before a call, and between tokens, while the heap has no room for what the turn holds. */
    Model pacing(Model model) {
        return (step, prompt, listener) -> {
            awaitRoom();
            return model.call(step, prompt, new ForwardingListener(listener) {
                @Override
                public void text(String piece) {
                    add(Sizes.of(piece));
                    try {
                        awaitRoom();
                    } catch (InterruptedException stopped) {
                        Thread.currentThread().interrupt();
                    }
                    super.text(piece);
                }
            });
        };
    }

    @Override
    public void close() {
        place.close();
        memory.close();
        whenClosed.run();
    }
}
