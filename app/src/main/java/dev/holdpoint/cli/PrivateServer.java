package dev.holdpoint.cli;

import static java.util.Objects.requireNonNullElse;

import dev.holdpoint.config.Environment;
import dev.holdpoint.config.Setting;
import dev.holdpoint.config.Settings;
import dev.holdpoint.registry.AgentRegistry;
import dev.holdpoint.server.Access;
import dev.holdpoint.server.Server;
import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.UUID;

/** A temporary server for one command, on a free loopback port, with a random key and a store deleted on close. */
final class PrivateServer implements AutoCloseable {
    private static final List<Setting> SHARED_SERVER_SETTINGS = List.of(
            Setting.REDIS_URL,
            Setting.HOLDPOINT_REDIS_AUTH,
            Setting.HOLDPOINT_REDIS_WAIT_REPLICAS,
            Setting.HOLDPOINT_AUTH,
            Setting.HOLDPOINT_PUBLIC_AGENTS,
            Setting.HOLDPOINT_RATE_LIMIT,
            Setting.HOLDPOINT_WEBHOOK_URL,
            Setting.HOLDPOINT_SLACK_API_URL,
            Setting.HOLDPOINT_SLACK_TOKEN,
            Setting.HOLDPOINT_SLACK_SIGNING_SECRET,
            Setting.HOLDPOINT_SLACK_WORKSPACE,
            Setting.HOLDPOINT_SLACK_CHANNEL,
            Setting.HOLDPOINT_SLACK_USERS,
            Setting.HOLDPOINT_TEAMS_WEBHOOK_URL);

    private final String key = UUID.randomUUID().toString();
    private final Path folder;
    private final Server server;
    private final Thread atExit = new Thread(this::deleteStore);

    PrivateServer(Terminal terminal, Environment given) throws IOException {
        Access access = Access.of(given);
        AgentRegistry agents = terminal.loadAgents(given, access);
        this.folder = Files.createTempDirectory("holdpoint-chat");
        Runtime.getRuntime().addShutdownHook(atExit);
        // The approver role keeps HOLDPOINT_NEEDS_APPROVER valid. Such questions stay open: nobody approves their own.
        // The operator's keys stay, since approval rules that nobody could satisfy would stop the start.
        Environment own = given.with(
                        Setting.HOLDPOINT_API_KEYS,
                        given.text(Setting.HOLDPOINT_API_KEYS)
                                        .map(keys -> keys + ",")
                                        .orElse("") + "user:" + key + ":approver")
                .with(Setting.HOLDPOINT_HOST, "127.0.0.1")
                .with(Setting.PORT, "0")
                .with(Setting.HOLDPOINT_DRAIN, "0")
                .with(Setting.HOLDPOINT_DATA_DIR, folder.toString());
        for (Setting setting : SHARED_SERVER_SETTINGS) own = own.with(setting, "");

        this.server = Server.start(Settings.read(own), agents.withoutSchedules(), access);
    }

    String url() {
        return server.url();
    }

    String key() {
        return key;
    }

    private void deleteStore() {
        for (File file : requireNonNullElse(folder.toFile().listFiles(), new File[0])) file.delete();
        folder.toFile().delete();
    }

    @Override
    public void close() {
        server.close();
        deleteStore();
        Runtime.getRuntime().removeShutdownHook(atExit);
    }
}
