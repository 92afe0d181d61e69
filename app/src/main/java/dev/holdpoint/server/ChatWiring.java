package dev.holdpoint.server;

import dev.holdpoint.config.Settings;
import dev.holdpoint.engine.EngineApi;
import dev.holdpoint.http.Protocol;
import dev.holdpoint.thread.Notice;
import dev.holdpoint.worker.ChatSender;
import java.time.InstantSource;
import java.util.List;
import java.util.Set;

/** Connects the chat services that the settings name. */
final class ChatWiring implements AutoCloseable {
    ChatWiring(Settings settings, InstantSource clock) {}

    Set<Notice.Chat> services() {
        return Set.of();
    }

    ChatSender sender() {
        return ChatSender.NONE;
    }

    List<Protocol> protocols(EngineApi services) {
        return List.of();
    }

    @Override
    public void close() {}
}
