package dev.holdpoint.http;

import dev.holdpoint.json.Json;
import dev.holdpoint.thread.Caller;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;

/** One message from a WebSocket's client, and the frames that reply to it. */
public final class SocketMessage implements TurnFollower.Client, TurnFollower.FrameSink {
    private final SocketChannel channel;
    private final Caller caller;
    private final JsonField body;
    private final long number;
    private final Duration heartbeat;
    private final Runnable beforeEnd;
    private final List<byte[]> frames = new ArrayList<>();

    SocketMessage(
            SocketChannel channel, Caller caller, JsonField body, long number, Duration heartbeat, Runnable beforeEnd) {
        this.channel = channel;
        this.caller = caller;
        this.body = body;
        this.number = number;
        this.heartbeat = heartbeat;
        this.beforeEnd = beforeEnd;
    }

    public JsonField body() {
        return body;
    }

    /** The message's position on its socket, from 1. */
    public long number() {
        return number;
    }

    /** The number of the newest message that has begun to arrive. Up to that one, none can be a reply to frames still unsent. */
    public long lastReceived() {
        return channel.received();
    }

    @Override
    public Caller caller() {
        return caller;
    }

    @Override
    public boolean clientHasGone() {
        return !channel.isOpen();
    }

    public void add(Object json) {
        frames.add(Json.bytes(json));
    }

    @Override
    public Duration heartbeat() {
        return heartbeat;
    }

    @Override
    public boolean hasFrames() {
        return !frames.isEmpty();
    }

    /** Adds nothing, because the socket is pinged whether or not a reply is under way. */
    @Override
    public void keepAlive() {}

    @Override
    public void flush() throws IOException {
        channel.send(frames);
        frames.clear();
    }

    /** Sends the last frames of the reply. */
    public void end() throws IOException {
        beforeEnd.run();
        flush();
    }
}
