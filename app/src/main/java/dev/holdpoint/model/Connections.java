package dev.holdpoint.model;

import dev.holdpoint.api.ModelException;
import java.io.IOException;
import java.io.InputStream;
import java.net.ProxySelector;
import java.time.Duration;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicBoolean;
import org.apache.hc.client5.http.DnsResolver;
import org.apache.hc.client5.http.SchemePortResolver;
import org.apache.hc.client5.http.classic.methods.HttpPost;
import org.apache.hc.client5.http.config.ConnectionConfig;
import org.apache.hc.client5.http.impl.auth.SystemDefaultCredentialsProvider;
import org.apache.hc.client5.http.impl.classic.CloseableHttpClient;
import org.apache.hc.client5.http.impl.classic.HttpClients;
import org.apache.hc.client5.http.impl.io.DefaultHttpClientConnectionOperator;
import org.apache.hc.client5.http.impl.io.ManagedHttpClientConnectionFactory;
import org.apache.hc.client5.http.impl.io.PoolingHttpClientConnectionManager;
import org.apache.hc.client5.http.impl.io.PoolingHttpClientConnectionManagerBuilder;
import org.apache.hc.client5.http.impl.routing.SystemDefaultRoutePlanner;
import org.apache.hc.client5.http.io.HttpClientConnectionOperator;
import org.apache.hc.client5.http.ssl.DefaultClientTlsStrategy;
import org.apache.hc.client5.http.ssl.TlsSocketStrategy;
import org.apache.hc.core5.http.ClassicHttpResponse;
import org.apache.hc.core5.http.Header;
import org.apache.hc.core5.http.MessageConstraintException;
import org.apache.hc.core5.http.config.Http1Config;
import org.apache.hc.core5.http.config.RegistryBuilder;
import org.apache.hc.core5.http.io.entity.ByteArrayEntity;
import org.apache.hc.core5.util.TimeValue;
import org.apache.hc.core5.util.Timeout;

/**
 * Posts to a provider over pooled sockets that block the caller's virtual thread, so an interrupt closes the connection at
 * once. The JDK's client passes each response through three threads, and has no read timeout within a response body.
 */
final class Connections {
    private static final Timeout CONNECT = Timeout.ofSeconds(10);
    /** Shorter than the four minutes after which Azure's load balancers silently drop an idle connection. */
    private static final TimeValue IDLE = TimeValue.ofMinutes(1);
    /** Thousands of connections may be open, each with a few hundred bytes to read at a time. */
    private static final int BUFFER = 4_096;

    private static final int MAX_HEADER_LENGTH = 16 << 10;
    private static final int MAX_HEADERS = 200;

    private final Duration silence;
    private final Faults faults;
    private final PoolingHttpClientConnectionManager pool;
    private final CloseableHttpClient client;
    private final AtomicBoolean evictionScheduled = new AtomicBoolean();

    interface Reader<T> {
        T read(InputStream body) throws IOException;
    }

    /** Lets the caller replace the generic error from {@link Faults} with an error specific to its request. */
    interface Explainer {
        ModelException explain(int status, String body, ModelException fault);
    }

    /** The builder has no setter for a pool's sockets. */
    private static final class PacedPoolBuilder extends PoolingHttpClientConnectionManagerBuilder {
        private final PacedSocket.Pause pause;

        PacedPoolBuilder(PacedSocket.Pause pause) {
            this.pause = pause;
        }

        @Override
        protected HttpClientConnectionOperator createConnectionOperator(
                SchemePortResolver ports, DnsResolver names, TlsSocketStrategy tls) {
            return new DefaultHttpClientConnectionOperator(
                    _ -> new PacedSocket(BUFFER, pause),
                    ports,
                    names,
                    RegistryBuilder.<TlsSocketStrategy>create()
                            .register("https", tls)
                            .build());
        }
    }

    Connections(Duration silence, Faults faults, PacedSocket.Pause pause) {
        this.silence = silence;
        this.faults = faults;
        this.pool = new PacedPoolBuilder(pause)
                .setConnectionFactory(ManagedHttpClientConnectionFactory.builder()
                        .http1Config(Http1Config.custom()
                                .setBufferSize(BUFFER)
                                .setMaxLineLength(MAX_HEADER_LENGTH)
                                .setMaxHeaderCount(MAX_HEADERS)
                                .build())
                        .build())
                .setMaxConnTotal(Integer.MAX_VALUE)
                .setMaxConnPerRoute(Integer.MAX_VALUE)
                .setTlsSocketStrategy((socket, host, port, attachment, context) ->
                        DefaultClientTlsStrategy.createSystemDefault().upgrade(socket, host, port, attachment, context))
                .setDefaultConnectionConfig(ConnectionConfig.custom()
                        .setConnectTimeout(CONNECT)
                        .setSocketTimeout(Timeout.of(silence))
                        .setValidateAfterInactivity(TimeValue.ofSeconds(1))
                        .build())
                .build();
        this.client = HttpClients.custom()
                .setConnectionManager(pool)
                .setRoutePlanner(new SystemDefaultRoutePlanner(ProxySelector.getDefault()))
                .setDefaultCredentialsProvider(new SystemDefaultCredentialsProvider())
                .disableAutomaticRetries()
                .disableRedirectHandling()
                .disableContentCompression()
                .disableCookieManagement()
                .disableAuthCaching()
                .disableConnectionState()
                .setUserAgent("holdpoint")
                .build();
    }

    /** Closes the connection if the reader stops before the end of the body. Every failure is a ModelException. */
    <T> T post(String url, Map<String, String> headers, byte[] json, Reader<T> reader) throws InterruptedException {
        return post(url, headers, json, reader, (_, _, fault) -> fault);
    }

    <T> T post(String url, Map<String, String> headers, byte[] json, Reader<T> reader, Explainer explainer)
            throws InterruptedException {
        var request = new HttpPost(url);
        headers.forEach(request::setHeader);
        request.setHeader("Content-Type", "application/json");
        request.setEntity(new ByteArrayEntity(json, null));
        try {
            ClassicHttpResponse response = client.executeOpen(null, request, null);
            InputStream body = response.getEntity() == null
                    ? InputStream.nullInputStream()
                    : response.getEntity().getContent();
            if (response.getCode() / 100 == 2) return reader.read(body);
            if (response.getCode() == 407) {
                throw ModelException.lasting(
                        "model_unavailable",
                        "The proxy answered 407. Check the user and password in HTTPS_PROXY or HTTP_PROXY.");
            }
            String error = Faults.readError(body);
            ModelException fault = faults.ofStatus(
                    response.getCode(),
                    name -> Optional.ofNullable(response.getFirstHeader(name)).map(Header::getValue),
                    error);
            throw explainer.explain(response.getCode(), error, fault);
        } catch (MessageConstraintException e) {
            throw ReplySize.over(MAX_HEADERS + " headers of " + (MAX_HEADER_LENGTH >> 10) + " KB each");
        } catch (IOException e) {
            if (Thread.interrupted()) throw new InterruptedException();
            throw faults.ofConnection(e, silence);
        } finally {
            // Cancel, because close() would read the rest of the body. A connection back in the pool is unaffected.
            request.cancel();
            scheduleEviction();
        }
    }

    /** Evicts idle connections for as long as any are pooled. The client's own evictor thread would outlive a closed server. */
    private void scheduleEviction() {
        if (evictionScheduled.getAndSet(true)) return;
        CompletableFuture.delayedExecutor(IDLE.getDuration(), IDLE.getTimeUnit(), Thread::startVirtualThread)
                .execute(() -> {
                    evictionScheduled.set(false);
                    pool.closeExpired();
                    pool.closeIdle(IDLE);
                    if (pool.getTotalStats().getAvailable() > 0) scheduleEviction();
                });
    }
}
