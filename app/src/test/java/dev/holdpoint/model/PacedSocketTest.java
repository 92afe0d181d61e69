package dev.holdpoint.model;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.io.InputStream;
import java.io.InterruptedIOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.Socket;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;

class PacedSocketTest {
    @AutoClose
    private final ServerSocket listener = new ServerSocket(0, 1, InetAddress.getLoopbackAddress());

    @AutoClose
    private final PacedSocket socket = new PacedSocket(64, this::pause);

    @AutoClose
    private final Socket model;

    private int pauses;
    private boolean interrupted;

    PacedSocketTest() throws IOException {
        socket.connect(listener.getLocalSocketAddress());
        model = listener.accept();
    }

    private void pause() throws InterruptedException {
        if (interrupted) throw new InterruptedException();
        pauses++;
    }

    @Test
    void aReaderPausesOnlyOnceItHasReadAllThatHadArrived() throws IOException {
        InputStream in = socket.getInputStream();
        model.getOutputStream().write(new byte[100]);

        // As TLS reads: a record's header, and then its exact length.
        for (int record = 0; record < 5; record++) {
            assertThat(in.readNBytes(5)).hasSize(5);
            assertThat(in.readNBytes(15)).hasSize(15);
        }
        assertThat(pauses).isZero();

        model.getOutputStream().write(7);
        assertThat(in.read()).isEqualTo(7);
        assertThat(pauses).isOne();
    }

    @Test
    void anInterruptEndsAPauseAndIsKept() throws IOException {
        InputStream in = socket.getInputStream();
        model.getOutputStream().write(7);
        assertThat(in.read()).isEqualTo(7);
        interrupted = true;

        assertThatThrownBy(in::read).isInstanceOf(InterruptedIOException.class);
        assertThat(Thread.interrupted()).isTrue();
    }
}
