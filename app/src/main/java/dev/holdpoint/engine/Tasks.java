package dev.holdpoint.engine;

import java.util.concurrent.ThreadLocalRandom;

/** Where the engine's work runs. */
public interface Tasks {
    /** Starts the task, and returns the way to interrupt it. */
    Runnable start(Runnable task);

    /** Waits a moment before another try at a store that is down. Returns false if the task was interrupted. */
    boolean backOff();

    final class OnVirtualThreads implements Tasks {
        @Override
        public Runnable start(Runnable task) {
            return Thread.startVirtualThread(task)::interrupt;
        }

        @Override
        public boolean backOff() {
            try {
                Thread.sleep(ThreadLocalRandom.current().nextLong(100, 300));
                return true;
            } catch (InterruptedException e) {
                return false;
            }
        }
    }
}
