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
 * Closes connections that a failover has made useless, so that the client dials again. The system would wait a quarter of
 * an hour on a peer that vanished, and for ever on one that has become a replica.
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
        var watch = new SilenceWatch(handshake.toSeconds());
        // Behind TLS, whose handshake ends with a write that gets no reply.
        channel.pipeline()
                .addBefore(channel.pipeline().context(CommandEncoder.class).name(), "silence", watch);
        var looks = channel.eventLoop().scheduleWithFixedDelay(() -> watch.look(channel), 1, 1, TimeUnit.SECONDS);
        open.add(channel);
        var _ = channel.closeFuture().addListener(_ -> {
            looks.cancel(false);
            open.remove(channel);
        });
    }

    /** At most once a second, however many commands meet the same fault. */
    void redial() {
        long last = redialledAt.get();
        long now = System.nanoTime();
        if (now - last < TimeUnit.SECONDS.toNanos(1) || !redialledAt.compareAndSet(last, now)) return;
        for (Channel channel : open) {
            var _ = channel.close();
        }
    }

    /** It counts looks and not time, so that a pause of our own process is not held against Redis. */
    private static final class SilenceWatch extends ChannelDuplexHandler {
        private boolean waiting;
        private int silentLooks;
        private long maxSilentLooks;

        SilenceWatch(long looksBeforeFirstReply) {
            this.maxSilentLooks = looksBeforeFirstReply;
        }

        @Override
        public void write(ChannelHandlerContext context, Object bytes, ChannelPromise written) {
            waiting = true;
            var _ = context.write(bytes, written);
        }

        @Override
        public void channelRead(ChannelHandlerContext context, Object bytes) {
            waiting = false;
            silentLooks = 0;
            maxSilentLooks = SILENT_SECONDS;
            context.fireChannelRead(bytes);
        }

        void look(Channel channel) {
            if (waiting && ++silentLooks > maxSilentLooks) {
                var _ = channel.close();
            }
        }
    }
}
