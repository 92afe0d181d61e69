package dev.holdpoint.model;

import java.io.BufferedInputStream;
import java.io.FilterInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.InterruptedIOException;
import java.net.Socket;
import org.jspecify.annotations.Nullable;

/**
 * A socket that lets its reader pause whenever it has read all that had arrived. Only the socket can tell, since HTTP and
 * TLS keep buffers above it.
 */
final class PacedSocket extends Socket {
    private final int bufferSize;
    private final Pause pause;
    private @Nullable InputStream input;

    interface Pause {
        Pause NONE = () -> {};

        /** Called on the reader's thread, before a read that would probably have to wait. */
        void beforeWaiting() throws InterruptedException;
    }

    PacedSocket(int bufferSize, Pause pause) {
        this.bufferSize = bufferSize;
        this.pause = pause;
    }

    /** Buffered, because TLS asks for a record's exact length, and only a read that comes back short shows that no more had arrived. */
    @Override
    public synchronized InputStream getInputStream() throws IOException {
        if (input == null) input = new BufferedInputStream(new Paced(super.getInputStream()), bufferSize);
        return input;
    }

    private final class Paced extends FilterInputStream {
        private boolean drained;

        Paced(InputStream socket) {
            super(socket);
        }

        @Override
        public int read(byte[] target, int offset, int length) throws IOException {
            try {
                if (drained) pause.beforeWaiting();
            } catch (InterruptedException e) {
                Thread.currentThread().interrupt();
                throw new InterruptedIOException();
            }
            int count = in.read(target, offset, length);
            drained = count < length;
            return count;
        }

        /** The buffer above would otherwise make a system call after each read, and might read again and pause. */
        @Override
        public int available() {
            return 0;
        }
    }
}
