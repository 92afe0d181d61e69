package dev.holdpoint.store.redis;

import io.lettuce.core.protocol.CommandEncoder;
import io.lettuce.core.resource.NettyCustomizer;
import io.netty.channel.Channel;
import io.netty.channel.ChannelDuplexHandler;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelPromise;
import io.netty.handler.flush.FlushConsolidationHandler;
import java.time.Duration;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicLong;

/**
 * Closes connections that a failover has made useless, so that the client reconnects. TCP would wait about 15 minutes
 * on a peer that vanished, and for ever on a peer that has become a replica.
 */
final class Sockets implements NettyCustomizer {
    private static final int SILENT_SECONDS = 3;

    private final Set<Channel> open = ConcurrentHashMap.newKeySet();
    private final AtomicLong redialledAt = new AtomicLong(System.nanoTime());
    private final Duration handshake;

    /** {@code handshake} is how long a new connection may wait for its first reply. */
    Sockets(Duration handshake) {
        this.handshake = handshake;
    }

    @Override
    public void afterChannelInitialized(Channel channel) {
        // Commands that are sent together share one write.
        channel.pipeline()
                .addFirst(new FlushConsolidationHandler(
                        FlushConsolidationHandler.DEFAULT_EXPLICIT_FLUSH_AFTER_FLUSHES, true));
        var watch = new IdleWatchdog(handshake.toSeconds());
        // Placed after the TLS handler, because the TLS handshake ends with a write that gets no reply.
        channel.pipeline()
                .addBefore(channel.pipeline().context(CommandEncoder.class).name(), "silence", watch);
        var checks = channel.eventLoop().scheduleWithFixedDelay(() -> watch.check(channel), 1, 1, TimeUnit.SECONDS);
        open.add(channel);
        var _ = channel.closeFuture().addListener(_ -> {
            checks.cancel(false);
            open.remove(channel);
        });
    }

    /** Closes every connection to force a reconnect, at most once a second however many commands fail. */
    void redial() {
        long last = redialledAt.get();
        long now = System.nanoTime();
        if (now - last < TimeUnit.SECONDS.toNanos(1) || !redialledAt.compareAndSet(last, now)) return;
        for (Channel channel : open) {
            var _ = channel.close();
        }
    }

    /** Closes an unresponsive connection. Counts checks, not time, so that a JVM pause is not blamed on Redis. */
    private static final class IdleWatchdog extends ChannelDuplexHandler {
        private boolean waiting;
        private int silentChecks;
        private long maxSilentChecks;

        IdleWatchdog(long checksBeforeFirstReply) {
            this.maxSilentChecks = checksBeforeFirstReply;
        }

        @Override
        public void write(ChannelHandlerContext context, Object bytes, ChannelPromise written) {
            waiting = true;
            var _ = context.write(bytes, written);
        }

        @Override
        public void channelRead(ChannelHandlerContext context, Object bytes) {
            waiting = false;
            silentChecks = 0;
            maxSilentChecks = SILENT_SECONDS;
            context.fireChannelRead(bytes);
        }

        void check(Channel channel) {
            if (waiting && ++silentChecks > maxSilentChecks) {
                var _ = channel.close();
            }
        }
    }
}
