package dev.holdpoint.webhooks;

import dev.holdpoint.proxy.HttpClients;
import dev.holdpoint.proxy.Proxies;
import java.io.IOException;
import java.io.InputStream;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.time.Duration;
import java.util.Map;

/** Posts JSON to one URL, which may hold a token and so is never logged. Redirects are not followed. */
public final class Poster {
    static final int NO_ANSWER = 0;

    private static final Duration TIMEOUT = Duration.ofSeconds(10);

    private final URI url;
    private final HttpClient client =
            HttpClients.builder().connectTimeout(TIMEOUT).build();

    public Poster(URI url) {
        this.url = url;
    }

    /** Returns the status. The response body is not read, so an endless body cannot block the call. */
    public int post(byte[] json, Map<String, String> headers) throws InterruptedException {
        HttpRequest.Builder request = Proxies.request(url)
                .timeout(TIMEOUT)
                .header("Content-Type", "application/json")
                .POST(HttpRequest.BodyPublishers.ofByteArray(json));
        headers.forEach(request::header);
        try {
            HttpResponse<InputStream> response =
                    client.send(request.build(), HttpResponse.BodyHandlers.ofInputStream());
            response.body().close();
            return response.statusCode();
        } catch (IOException e) {
            return NO_ANSWER;
        }
    }

    public static String describe(int status) {
        return status == NO_ANSWER ? "did not answer" : "answered " + status;
    }
}
