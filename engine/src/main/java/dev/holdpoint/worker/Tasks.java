package dev.holdpoint.worker;

import java.util.concurrent.ThreadLocalRandom;
import java.util.concurrent.locks.Lock;
import java.util.concurrent.locks.ReentrantLock;

/** Where the engine's work runs. */
public interface Tasks {
    /** Starts the task, and returns the way to interrupt it. */
    Runnable start(Runnable task);

    /** Waits a moment before another try at a store that is down. Returns false if the task was interrupted. */
    boolean backOff();

    /** For a lock that is held while a task waits on the store. */
    default Lock newLock() {
        return new ReentrantLock();
    }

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
