package dev.holdpoint.proxy;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.io.InputStream;
import java.net.http.HttpClient;
import java.net.http.HttpHeaders;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.net.http.HttpTimeoutException;
import java.time.Duration;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.FutureTask;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;

/** Reads a whole reply within a size and a time. HttpRequest's own time-out ends at the headers, and misses a stalled body. */
public final class BoundedReplies {
    private BoundedReplies() {}

    public record Reply(int status, HttpHeaders headers, String body) {}

    private static final class TooLargeException extends IOException {
        TooLargeException(int megabytes) {
            super("its reply was over the limit of " + megabytes + " MB");
        }
    }

    public static Reply send(HttpClient client, HttpRequest request, int maxMegabytes, Duration timeout)
            throws IOException, InterruptedException {
        var reply = new FutureTask<>(() -> {
            HttpResponse<InputStream> response = client.send(request, HttpResponse.BodyHandlers.ofInputStream());
            try (InputStream body = response.body()) {
                byte[] bytes = body.readNBytes(maxMegabytes << 20);
                if (body.read() >= 0) throw new TooLargeException(maxMegabytes);
                return new Reply(response.statusCode(), response.headers(), new String(bytes, UTF_8));
            }
        });
        Thread.startVirtualThread(reply);
        try {
            return reply.get(timeout.toMillis(), TimeUnit.MILLISECONDS);
        } catch (TimeoutException e) {
            throw new HttpTimeoutException("The reply did not end in time.");
        } catch (ExecutionException e) {
            throw e.getCause() instanceof IOException failure ? failure : new IOException(e.getCause());
        } finally {
            reply.cancel(true);
        }
    }

    /** Names a failure of {@link #send}. Another exception's message is left out, as it may quote the address. */
    public static String describe(IOException failure) {
        return failure instanceof TooLargeException
                ? String.valueOf(failure.getMessage())
                : failure.getClass().getSimpleName();
    }
}
