package dev.holdpoint.http;

import dev.holdpoint.report.StackTraces;
import dev.holdpoint.thread.DamagedThreadException;
import dev.holdpoint.thread.RequestException;
import java.io.IOException;
import java.time.Duration;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** The HTTP requests and WebSocket messages that are being served. Both fail with the same statuses, and stop the same way. */
final class ActiveRequests {
    private static final Logger LOG = LoggerFactory.getLogger(WebServer.class);
    private static final Duration SHUTDOWN_GRACE = Duration.ofSeconds(1);

    private final Set<Thread> serving = ConcurrentHashMap.newKeySet();

    interface Work {
        void run() throws Exception;
    }

    interface ErrorSender {
        void send(int status, RequestException error);
    }

    void serve(Route route, ErrorFormat errors, Work work, ErrorSender sender) {
        serving.add(Thread.currentThread());
        try {
            work.run();
        } catch (RequestException error) {
            sender.send(errors.statusOf(error), error);
        } catch (InterruptedException e) {
            sender.send(503, RequestException.leftRunning());
        } catch (IOException clientHasGone) {
            // The client has disconnected, so no error can be sent.
        } catch (DamagedThreadException damage) {
            sender.send(
                    500, RequestException.unavailable("thread_damaged", damage.getMessage() + " It can be deleted."));
        } catch (Exception e) {
            LOG.error("{} {} failed: {}", route.method(), route.path(), StackTraces.withoutMessages(e));
            sender.send(500, RequestException.unavailable("server_error", "The server failed. Its log has the cause."));
        } finally {
            serving.remove(Thread.currentThread());
        }
    }

    /** Gives requests a moment to finish, then interrupts those that are still waiting for a run. */
    void stop() throws InterruptedException {
        awaitIdle();
        serving.forEach(Thread::interrupt);
        awaitIdle();
    }

    private void awaitIdle() throws InterruptedException {
        long deadline = System.nanoTime() + SHUTDOWN_GRACE.toNanos();
        do {
            Thread.sleep(20);
        } while (!serving.isEmpty() && System.nanoTime() - deadline < 0);
    }
}
