package dev.holdpoint.bench;

import java.io.IOException;
import java.util.List;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.Executors;
import java.util.concurrent.atomic.AtomicInteger;

/** What came of some tasks, each client taking the next as soon as it has finished one. */
record Load(List<Double> millis, List<String> errors, double seconds) {
    interface Task {
        void run(Connection server) throws IOException;
    }

    static Load of(Subject subject, int clients, int count, Task task) {
        var millis = new ConcurrentLinkedQueue<Double>();
        var errors = new ConcurrentLinkedQueue<String>();
        var left = new AtomicInteger(count);
        long began = System.nanoTime();
        try (var threads = Executors.newVirtualThreadPerTaskExecutor()) {
            for (int i = 0; i < clients; i++) {
                threads.execute(() -> {
                    try (Connection server = subject.connect()) {
                        while (left.getAndDecrement() > 0) {
                            long start = System.nanoTime();
                            task.run(server);
                            millis.add(Stage.millisSince(start));
                        }
                    } catch (IOException e) {
                        errors.add(e.toString());
                    }
                });
            }
        }
        return new Load(List.copyOf(millis), List.copyOf(errors), Stage.millisSince(began) / 1_000);
    }

    Load withoutErrors() throws IOException {
        if (!errors.isEmpty())
            throw new IOException(errors.size() + " clients failed. The first: " + errors.getFirst());
        return this;
    }

    double perSecond() {
        return millis.size() / seconds;
    }
}
