package dev.holdpoint.worker;

import java.util.concurrent.ThreadLocalRandom;
import java.util.concurrent.locks.Lock;
import java.util.concurrent.locks.ReentrantLock;

/** Runs the engine's background tasks. A test can substitute a deterministic scheduler. */
public interface Tasks {
    /** Starts the task, and returns an action that interrupts it. */
    Runnable start(Runnable task);

    /** Waits briefly before retrying a store that is down. Returns false if the task was interrupted. */
    boolean backOff();

    /** Creates a lock that may be held while a task waits for the store. */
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
