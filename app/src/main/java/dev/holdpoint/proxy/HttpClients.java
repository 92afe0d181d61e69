package dev.holdpoint.proxy;

import java.net.http.HttpClient;

/** The settings that all of Holdpoint's JDK clients share. Their requests start at {@link Proxies#request}. */
public final class HttpClients {
    private HttpClients() {}

    /** HTTP/1.1, because by default the JDK asks a plain HTTP server to upgrade to HTTP/2, which some servers mishandle. */
    public static HttpClient.Builder builder() {
        return HttpClient.newBuilder().version(HttpClient.Version.HTTP_1_1);
    }
}
