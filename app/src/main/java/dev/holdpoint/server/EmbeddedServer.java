package dev.holdpoint.server;

import dev.holdpoint.api.Agent;
import dev.holdpoint.config.Environment;
import dev.holdpoint.config.ProxySettings;
import dev.holdpoint.config.SettingException;
import dev.holdpoint.config.Settings;
import dev.holdpoint.proxy.Proxies;
import dev.holdpoint.store.StoreException;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.function.Supplier;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** A server inside another program, which keeps its own log configuration, signal handling and exit. */
public final class EmbeddedServer implements AutoCloseable {
    private static final Logger LOG = LoggerFactory.getLogger(EmbeddedServer.class);

    private final Server server;

    private EmbeddedServer(Server server) {
        this.server = server;
    }

    /** Turns internal exceptions into the JDK's, since a program cannot rely on internal types. */
    public static EmbeddedServer start(Supplier<Environment> source, List<Agent> agents) {
        try {
            Environment environment = source.get();
            environment.unknownNames().forEach(name -> LOG.warn("{} is not a setting, and is ignored.", name));
            Settings settings = Settings.read(environment);
            Proxies.install(ProxySettings.read(environment));
            Access access = Access.of(environment);
            Server server = Server.start(settings, AgentLoader.of(environment, access.tokens(), agents), access);
            var _ = server.failure()
                    .thenAccept(cause -> LOG.error("Requests get a 503 from now on. {}", cause.getMessage()));
            return new EmbeddedServer(server);
        } catch (SettingException e) {
            throw new IllegalArgumentException(e.getMessage(), e);
        } catch (StoreException e) {
            throw new IllegalStateException(e.getMessage(), e);
        }
    }

    public String url() {
        return server.url();
    }

    public int port() {
        return server.port();
    }

    /** Closes on another thread, so that interrupting the caller cannot abort the drain and leave the port open. */
    @Override
    public synchronized void close() {
        CompletableFuture.runAsync(server::close, Thread::startVirtualThread).join();
    }
}
