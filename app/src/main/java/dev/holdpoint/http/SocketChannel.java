package dev.holdpoint.http;

import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.CompletionException;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicLong;
import org.eclipse.jetty.util.BufferUtil;
import org.eclipse.jetty.util.Callback;
import org.eclipse.jetty.websocket.core.CloseStatus;
import org.eclipse.jetty.websocket.core.CoreSession;
import org.eclipse.jetty.websocket.core.Frame;
import org.eclipse.jetty.websocket.core.FrameHandler;
import org.eclipse.jetty.websocket.core.OpCode;
import org.jspecify.annotations.Nullable;

/**
 * Blocking reads and writes over Jetty's WebSocket frames. The next frame is asked for only once the last one has been
 * read, so a message takes no memory until its reader has been charged for it.
 */
final class SocketChannel implements FrameHandler {
    private static final Piece CLOSED = new Piece(ByteBuffer.allocate(0), false);

    private final Listener listener;
    private final Duration timeout;
    private final AtomicLong received = new AtomicLong();
    private final AtomicBoolean pinging = new AtomicBoolean();
    private volatile CoreSession session = new CoreSession.Empty();
    private volatile @Nullable Incoming incoming;

    /** Is called on Jetty's threads, and so must not block. */
    interface Listener {
        void opened();

        /** A message has begun. No other arrives until this one has been read to its end. */
        void arriving(InputStream message, long number);

        void closed();
    }

    private record Piece(ByteBuffer bytes, boolean last) {}

    /** {@code timeout} is how long a client may stall in the middle of a message, or take to accept a write. */
    SocketChannel(Listener listener, Duration timeout) {
        this.listener = listener;
        this.timeout = timeout;
    }

    @Override
    public void onOpen(CoreSession opened, Callback callback) {
        session = opened;
        callback.succeeded();
        listener.opened();
        opened.demand();
    }

    @Override
    public void onFrame(Frame frame, Callback callback) {
        if (frame.getOpCode() == OpCode.CLOSE) {
            callback.succeeded();
            return;
        }
        ByteBuffer payload = ByteBuffer.wrap(frame.hasPayload() ? BufferUtil.toArray(frame.getPayload()) : new byte[0]);
        var piece = new Piece(payload, frame.isFin());
        byte kind = frame.getOpCode();
        callback.succeeded();
        switch (kind) {
            // Reading waits for the pong, so a client that never reads cannot make pongs pile up.
            case OpCode.PING -> session.sendFrame(new Frame(OpCode.PONG, payload), Callback.from(this::demand), false);
            case OpCode.PONG -> demand();
            default -> receive(piece);
        }
    }

    private void receive(Piece piece) {
        Incoming begun = incoming;
        Incoming message = begun == null ? new Incoming() : begun;
        incoming = piece.last() ? null : message;
        message.pieces.add(piece);
        if (begun == null) listener.arriving(message, received.incrementAndGet());
    }

    private void demand() {
        if (session.isInputOpen()) session.demand();
    }

    /** A broken connection is the client's affair, and {@link #onClosed} follows. */
    @Override
    public void onError(Throwable cause, Callback callback) {
        callback.succeeded();
    }

    @Override
    public void onClosed(CloseStatus status, Callback callback) {
        Incoming unfinished = incoming;
        if (unfinished != null) unfinished.pieces.add(CLOSED);
        listener.closed();
        callback.succeeded();
    }

    long received() {
        return received.get();
    }

    boolean isOpen() {
        return session.isInputOpen() && session.isOutputOpen();
    }

    /** Sends each text as a message of its own. An interrupt does not cut a write short, and stays set. */
    void send(List<byte[]> texts) throws IOException {
        if (texts.isEmpty()) return;
        var sent = new Callback.Completable();
        for (int i = 0; i < texts.size(); i++) {
            boolean more = i < texts.size() - 1;
            session.sendFrame(
                    new Frame(OpCode.TEXT, ByteBuffer.wrap(texts.get(i))), more ? Callback.NOOP : sent, false);
        }
        try {
            sent.orTimeout(timeout.toMillis(), TimeUnit.MILLISECONDS).join();
        } catch (CompletionException e) {
            session.abort();
            throw new IOException("The client has gone, or does not read.", e);
        }
    }

    void ping() {
        if (pinging.compareAndSet(false, true))
            session.sendFrame(new Frame(OpCode.PING), Callback.from(() -> pinging.set(false)), false);
    }

    void close(int code, String reason) {
        session.close(code, reason, Callback.NOOP);
    }

    /** One message's bytes, as they arrive. */
    private final class Incoming extends InputStream {
        private final BlockingQueue<Piece> pieces = new LinkedBlockingQueue<>();
        private Piece current = new Piece(ByteBuffer.allocate(0), false);

        @Override
        public int read() throws IOException {
            return fill() ? Byte.toUnsignedInt(current.bytes().get()) : -1;
        }

        @Override
        public int read(byte[] into, int offset, int length) throws IOException {
            if (length == 0) return 0;
            if (!fill()) return -1;
            int count = Math.min(length, current.bytes().remaining());
            current.bytes().get(into, offset, count);
            return count;
        }

        @SuppressWarnings("ReferenceEquality")
        private boolean fill() throws IOException {
            while (!current.bytes().hasRemaining()) {
                if (current.last()) return false;
                Piece next = null;
                try {
                    next = pieces.poll(timeout.toMillis(), TimeUnit.MILLISECONDS);
                } catch (InterruptedException stopping) {
                    Thread.currentThread().interrupt();
                }
                if (next == null || next == CLOSED) {
                    session.abort();
                    throw new IOException("The message did not arrive to its end.");
                }
                current = next;
                demand();
            }
            return true;
        }
    }
}
