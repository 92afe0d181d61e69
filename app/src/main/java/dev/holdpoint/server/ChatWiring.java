package dev.holdpoint.server;

import dev.holdpoint.auth.SignIn;
import dev.holdpoint.auth.Visitors;
import dev.holdpoint.channels.SlackApi;
import dev.holdpoint.channels.SlackReplies;
import dev.holdpoint.channels.SlackSender;
import dev.holdpoint.channels.TeamsSender;
import dev.holdpoint.config.ChatSettings;
import dev.holdpoint.config.Settings;
import dev.holdpoint.engine.EngineApi;
import dev.holdpoint.http.Protocol;
import dev.holdpoint.http.slack.SlackProtocol;
import dev.holdpoint.thread.Notice;
import dev.holdpoint.worker.ChatSender;
import java.time.InstantSource;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;

/** Connects the chat services that the settings name. */
final class ChatWiring implements AutoCloseable {
    private final Settings settings;
    private final InstantSource clock;
    private final Map<Notice.Chat, ChatSender> senders = new EnumMap<>(Notice.Chat.class);
    private final Optional<Slack> slack;

    private record Slack(ChatSettings.Slack settings, SlackApi api, SlackReplies replies) {
        static Slack connect(ChatSettings.Slack settings) {
            var api = new SlackApi(settings);
            return new Slack(settings, api, new SlackReplies(api));
        }
    }

    ChatWiring(Settings settings, InstantSource clock) {
        this.settings = settings;
        this.clock = clock;
        this.slack = settings.chats().slack().map(Slack::connect);
        String server = settings.http().address();
        slack.ifPresent(app -> senders.put(
                Notice.Chat.SLACK, new SlackSender(app.api(), app.settings().channel(), server)));
        settings.chats().teams().ifPresent(teams -> senders.put(Notice.Chat.TEAMS, new TeamsSender(teams, server)));
    }

    Set<Notice.Chat> services() {
        return Set.copyOf(senders.keySet());
    }

    ChatSender sender() {
        return (thread, owner, notice) ->
                senders.getOrDefault(notice.chat(), ChatSender.NONE).deliver(thread, owner, notice);
    }

    List<Protocol> protocols(EngineApi services) {
        return slack.stream()
                .<Protocol>map(app -> new SlackProtocol(
                        services,
                        app.settings(),
                        new SignIn(settings.signIn(), new Visitors(Set.of())),
                        app.replies(),
                        clock))
                .toList();
    }

    @Override
    public void close() {
        slack.ifPresent(app -> {
            app.replies().close();
            app.api().close();
        });
    }
}
