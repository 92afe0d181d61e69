package dev.holdpoint.model;

import java.io.IOException;
import java.io.InputStream;
import java.io.InterruptedIOException;
import java.net.http.HttpResponse;
import java.net.http.HttpTimeoutException;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.List;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionStage;
import java.util.concurrent.Flow;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/** A reply's body as a stream whose reads give up after a silence, which the JDK's own would wait out for ever. */
final class TimedBody extends InputStream implements HttpResponse.BodySubscriber<InputStream> {
    private static final int PIECES_AHEAD = 16;

    private final Duration patience;
    private final BlockingQueue<Piece> pieces = new LinkedBlockingQueue<>();
    private final CompletableFuture<Flow.Subscription> subscription = new CompletableFuture<>();
    private final Deque<ByteBuffer> unread = new ArrayDeque<>();
    private boolean ended;

    private sealed interface Piece {}

    private record Bytes(List<ByteBuffer> buffers) implements Piece {}

    private record End(@Nullable Throwable failure) implements Piece {}

    TimedBody(Duration patience) {
        this.patience = patience;
    }

    @Override
    public CompletionStage<InputStream> getBody() {
        return CompletableFuture.completedStage(this);
    }

    @Override
    public void onSubscribe(Flow.Subscription given) {
        subscription.complete(given);
        given.request(PIECES_AHEAD);
    }

    @Override
    public void onNext(List<ByteBuffer> buffers) {
        pieces.add(new Bytes(buffers));
    }

    @Override
    public void onError(Throwable failure) {
        pieces.add(new End(failure));
    }

    @Override
    public void onComplete() {
        pieces.add(new End(null));
    }

    @Override
    public int read(byte[] into, int offset, int length) throws IOException {
        while (unread.isEmpty() && !ended) take();
        int count = 0;
        while (count < length && !unread.isEmpty()) {
            ByteBuffer buffer = unread.element();
            int taken = Math.min(length - count, buffer.remaining());
            buffer.get(into, offset + count, taken);
            count += taken;
            if (!buffer.hasRemaining()) unread.remove();
        }
        return count == 0 && length > 0 ? -1 : count;
    }

    @Override
    public int read() throws IOException {
        var one = new byte[1];
        return read(one, 0, 1) < 0 ? -1 : one[0] & 0xFF;
    }

    private void take() throws IOException {
        try {
            switch (pieces.poll(patience.toNanos(), TimeUnit.NANOSECONDS)) {
                case null -> throw new HttpTimeoutException("The body fell silent.");
                case Bytes(List<ByteBuffer> buffers) -> {
                    for (ByteBuffer buffer : buffers) {
                        if (buffer.hasRemaining()) unread.add(buffer);
                    }
                    subscription.join().request(1);
                }
                case End end -> {
                    if (end.failure() != null) throw new IOException(end.failure());
                    ended = true;
                }
            }
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
            throw new InterruptedIOException();
        }
    }

    /** Hangs up, unless the body was read to its end, in which case the connection is used again. */
    @Override
    public void close() {
        if (!ended) {
            var _ = subscription.thenAccept(Flow.Subscription::cancel);
        }
    }
}
