package dev.holdpoint.store.redis;

import dev.holdpoint.store.Snapshot;
import dev.holdpoint.store.Watchers;
import io.lettuce.core.pubsub.RedisPubSubAdapter;
import io.lettuce.core.pubsub.StatefulRedisPubSubConnection;
import java.time.Duration;
import java.util.List;
import java.util.Set;
import java.util.UUID;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.locks.LockSupport;

/**
 * Wakes this replica's watchers when another replica commits. A thread's channel is subscribed to only after it has
 * been watched for two sweeps in a row, so that short turns, whose commits are all local, cost Redis nothing here.
 */
final class Subscriptions implements AutoCloseable {
    private static final Duration SWEEP = Duration.ofMillis(50);

    private final StatefulRedisPubSubConnection<String, String> connection;
    private final Watchers watchers;
    private final String sender = UUID.randomUUID().toString();
    private final Set<String> joined = ConcurrentHashMap.newKeySet();
    private final Thread sweeper;

    Subscriptions(StatefulRedisPubSubConnection<String, String> connection, Watchers watchers) {
        this.connection = connection;
        this.watchers = watchers;
        connection.addListener(new RedisPubSubAdapter<>() {
            @Override
            public void message(String channel, String from) {
                if (!from.equals(sender)) wake(channel);
            }

            // Also called after a reconnection. In both cases commits may have been missed.
            @Override
            public void subscribed(String channel, long count) {
                wake(channel);
            }
        });
        this.sweeper = Thread.ofVirtual().name("redis-subscriptions").start(this::sweepUntilClosed);
    }

    /** The id that this replica publishes with each commit, so that it can ignore its own messages. */
    String notice() {
        return sender;
    }

    void watchAdded() {
        LockSupport.unpark(sweeper);
    }

    private void wake(String channel) {
        watchers.wake(channel.substring(Keys.CHANNEL_PREFIX.length()), Snapshot.ABSENT);
    }

    private void sweepUntilClosed() {
        Set<String> before = Set.of();
        try {
            while (true) {
                Set<String> watched = watchers.threads();
                if (connection.isOpen()) reconcile(before, watched);
                before = watched;
                if (watched.isEmpty() && joined.isEmpty()) LockSupport.park();
                Thread.sleep(SWEEP);
            }
        } catch (InterruptedException closing) {
            // close() interrupts this thread to stop it.
        }
    }

    private void reconcile(Set<String> before, Set<String> watched) {
        List<String> leaving =
                joined.stream().filter(thread -> !watched.contains(thread)).toList();
        List<String> joining = watched.stream()
                .filter(thread -> before.contains(thread) && !joined.contains(thread))
                .toList();
        leaving.forEach(joined::remove);
        joined.addAll(joining);
        if (!leaving.isEmpty()) {
            var _ = connection.async().unsubscribe(channels(leaving));
        }
        if (!joining.isEmpty()) {
            // A refused subscription is tried again at the next sweep, and its watchers poll meanwhile.
            var _ = connection.async().subscribe(channels(joining)).exceptionally(_ -> {
                joining.forEach(joined::remove);
                joining.forEach(thread -> watchers.wake(thread, Snapshot.ABSENT));
                return null;
            });
        }
    }

    private static String[] channels(List<String> threads) {
        return threads.stream().map(thread -> Keys.CHANNEL_PREFIX + thread).toArray(String[]::new);
    }

    @Override
    public void close() {
        sweeper.interrupt();
    }
}
