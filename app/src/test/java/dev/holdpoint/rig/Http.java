package dev.holdpoint.rig;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.URI;
import java.net.http.HttpHeaders;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.zip.GZIPInputStream;
import org.apache.hc.client5.http.impl.classic.CloseableHttpClient;
import org.apache.hc.client5.http.impl.classic.HttpClients;
import org.apache.hc.client5.http.impl.io.PoolingHttpClientConnectionManagerBuilder;
import org.apache.hc.core5.http.ClassicHttpResponse;
import org.apache.hc.core5.http.Header;
import org.apache.hc.core5.http.io.entity.ByteArrayEntity;
import org.apache.hc.core5.http.io.entity.EntityUtils;
import org.apache.hc.core5.http.message.BasicClassicHttpRequest;

/** Sends each request once, on a connection of its own. The JDK's client would refuse a test's own Host header. */
final class Http {
    private static final CloseableHttpClient CLIENT = HttpClients.custom()
            .setConnectionManager(PoolingHttpClientConnectionManagerBuilder.create()
                    .setMaxConnPerRoute(Integer.MAX_VALUE)
                    .setMaxConnTotal(Integer.MAX_VALUE)
                    .build())
            .disableAutomaticRetries()
            .disableCookieManagement()
            // It would remove Content-Encoding from the reply, which tests read.
            .disableContentCompression()
            .build();

    private Http() {}

    /** With no body if it is null. */
    static Reply send(String method, String url, Map<String, String> headers, byte[] body) {
        var request = new BasicClassicHttpRequest(method, URI.create(url));
        request.setHeader("Accept", "*/*");
        request.setHeader("Accept-Encoding", "gzip");
        request.setHeader("Connection", "close");
        headers.forEach(request::setHeader);
        if (body != null) request.setEntity(new ByteArrayEntity(body, null));
        try {
            return CLIENT.execute(request, Http::read);
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    private static Reply read(ClassicHttpResponse response) throws IOException {
        var values = new TreeMap<String, List<String>>(String.CASE_INSENSITIVE_ORDER);
        for (Header header : response.getHeaders())
            values.computeIfAbsent(header.getName(), _ -> new ArrayList<>()).add(header.getValue());
        HttpHeaders headers = HttpHeaders.of(values, (_, _) -> true);
        byte[] body = response.getEntity() == null ? new byte[0] : EntityUtils.toByteArray(response.getEntity());
        if (body.length > 0 && headers.allValues("Content-Encoding").contains("gzip")) {
            try (var plain = new GZIPInputStream(new ByteArrayInputStream(body))) {
                body = plain.readAllBytes();
            }
        }
        return new Reply(response.getCode(), headers, new String(body, UTF_8));
    }
}
