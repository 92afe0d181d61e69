package dev.holdpoint.http;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.holdpoint.json.Json;
import jakarta.servlet.http.HttpServletResponse;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.time.Duration;

/**
 * Server-sent events, straight to the socket. Lines end in LF alone and a frame is never split between writes, since some
 * clients' parsers fail on either.
 */
public final class EventStream implements TurnFollower.FrameSink {
    private final Duration heartbeat;
    private final Runnable beforeEnd;

    private final OutputStream out;
    private final ByteArrayOutputStream frames = new ByteArrayOutputStream(1024);

    EventStream(HttpServletResponse response, Duration heartbeat, Runnable beforeEnd) throws IOException {
        this.beforeEnd = beforeEnd;
        this.heartbeat = heartbeat;
        response.setStatus(200);
        response.setContentType("text/event-stream; charset=utf-8");
        response.setHeader("Cache-Control", "no-cache");
        response.setHeader("X-Accel-Buffering", "no");
        this.out = response.getOutputStream();
    }

    @Override
    public Duration heartbeat() {
        return heartbeat;
    }

    /**
     * Adds a line such as {@code id: 7} to the frame that {@link #data} then ends. The value is not escaped, so it must
     * never come from a user.
     */
    public EventStream line(String name, Object value) {
        frames.writeBytes((name + ": " + value + "\n").getBytes(UTF_8));
        return this;
    }

    public void data(Object json) {
        frames.writeBytes("data: ".getBytes(UTF_8));
        frames.writeBytes(Json.bytes(json));
        frames.write('\n');
        endFrame();
    }

    /** Adds an SSE comment, which clients ignore. */
    @Override
    public void keepAlive() {
        line("", "keep-alive").endFrame();
    }

    public void endFrame() {
        frames.write('\n');
    }

    @Override
    public boolean hasFrames() {
        return frames.size() > 0;
    }

    @Override
    public void flush() throws IOException {
        frames.writeTo(out);
        frames.reset();
        out.flush();
    }

    /** Sends the last frames together with the end of the reply. */
    public void end() throws IOException {
        beforeEnd.run();
        frames.writeTo(out);
        frames.reset();
        out.close();
    }
}
