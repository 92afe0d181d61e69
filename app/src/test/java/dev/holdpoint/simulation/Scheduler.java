package dev.holdpoint.simulation;

import dev.holdpoint.worker.Tasks;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.concurrent.Semaphore;
import java.util.concurrent.locks.Lock;
import java.util.concurrent.locks.ReentrantLock;

/** Runs tasks one at a time, switching only where they pause, so that a seed decides every interleaving. */
final class Scheduler {
    private final Random random;
    private final List<Task> tasks = new ArrayList<>();
    private final Semaphore schedulersTurn = new Semaphore(0);
    private Task current;
    private Throwable escaped;

    /** What a task may do to the store. */
    enum Role {
        ENGINE,
        COMMAND,
        READ
    }

    /** A process, which can be frozen or killed. */
    static final class Host {
        boolean frozen;
        boolean dead;
    }

    static final class Task {
        final Host host;
        final Role role;
        boolean interrupted;
        private final Semaphore turn = new Semaphore(0);

        Task(Host host, Role role) {
            this.host = host;
            this.role = role;
        }
    }

    Scheduler(Random random) {
        this.random = random;
    }

    Task current() {
        return current;
    }

    Task start(Host host, Role role, Runnable body) {
        var task = new Task(host, role);
        tasks.add(task);
        Thread.startVirtualThread(() -> {
            task.turn.acquireUninterruptibly();
            try {
                body.run();
            } catch (RuntimeException | Error e) {
                escaped = e;
            } finally {
                tasks.remove(task);
                schedulersTurn.release();
            }
        });
        return task;
    }

    /** Lets others run. Returns false if the task is to stop, because it was interrupted or its process has died. */
    boolean pause() {
        Task task = current;
        schedulersTurn.release();
        task.turn.acquireUninterruptibly();
        return !task.interrupted && !task.host.dead;
    }

    /** Runs one task to its next pause. Returns false if none can run. */
    boolean step() {
        List<Task> runnable = tasks.stream().filter(task -> !task.host.frozen).toList();
        if (runnable.isEmpty()) return false;
        current = runnable.get(random.nextInt(runnable.size()));
        current.turn.release();
        schedulersTurn.acquireUninterruptibly();
        if (escaped != null) throw new AssertionError("A task threw", escaped);
        return true;
    }

    Tasks tasksOn(Host host) {
        return new Tasks() {
            @Override
            public Runnable start(Runnable body) {
                Task task = Scheduler.this.start(host, Role.ENGINE, body);
                return () -> task.interrupted = true;
            }

            @Override
            public boolean backOff() {
                return pause();
            }

            @Override
            public Lock newLock() {
                return new ReentrantLock() {
                    @Override
                    public void lock() {
                        while (!tryLock()) pause();
                    }
                };
            }
        };
    }
}
