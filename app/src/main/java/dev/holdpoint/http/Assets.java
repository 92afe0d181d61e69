package dev.holdpoint.http;

import dev.holdpoint.json.Digests;
import dev.holdpoint.thread.RequestException;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.util.HexFormat;
import java.util.Map;
import java.util.Optional;
import java.util.Properties;
import java.util.concurrent.ConcurrentHashMap;
import java.util.zip.GZIPOutputStream;

/**
 * Serves files from the jar, gzipped and with an ETag that browsers revalidate at each use. Javalin's static files are
 * not used because they map only whole folders, while most routes here give one file its own address or headers.
 */
public final class Assets {
    private static final Map<String, String> TYPES = Map.of(
            "html", "text/html; charset=utf-8",
            "js", "text/javascript; charset=utf-8",
            "css", "text/css; charset=utf-8",
            "json", "application/json",
            "svg", "image/svg+xml",
            "png", "image/png");

    private final Map<String, CachedFile> cache = new ConcurrentHashMap<>();

    @SuppressWarnings("ArrayRecordComponent") // Never compared.
    private record CachedFile(String etag, byte[] gzipped) {}

    /** The resource path of a file in a WebJar, whatever its version. */
    public static String inWebJar(String group, String artifact, String file) throws IOException {
        var pom = new Properties();
        pom.load(new ByteArrayInputStream(read("/META-INF/maven/" + group + "/" + artifact + "/pom.properties")));
        return "/META-INF/resources/webjars/" + artifact + "/" + pom.getProperty("version") + "/" + file;
    }

    public static byte[] read(String resource) throws IOException {
        try (InputStream in = Assets.class.getResourceAsStream(resource)) {
            if (in == null) throw RequestException.notFound("file");
            return in.readAllBytes();
        }
    }

    public void send(RequestContext call, String resource) throws IOException {
        String type =
                TYPES.get(resource.substring(resource.lastIndexOf('.') + 1).replace("mjs", "js"));
        if (type == null) throw RequestException.notFound("file");
        CachedFile file = cache.get(resource);
        if (file == null) {
            file = compress(read(resource));
            cache.put(resource, file);
        }
        call.setHeader("Cache-Control", "no-cache");
        call.setHeader("Vary", "Accept-Encoding, Origin");
        call.setHeader("ETag", file.etag());
        if (call.header("If-None-Match").equals(Optional.of(file.etag()))) {
            call.replyNotModified(type);
        } else if (call.header("Accept-Encoding").orElse("").contains("gzip")) {
            call.setHeader("Content-Encoding", "gzip");
            call.reply(200, type, file.gzipped());
        } else {
            call.reply(200, type, read(resource));
        }
    }

    private static CachedFile compress(byte[] bytes) throws IOException {
        var gzipped = new ByteArrayOutputStream();
        try (var out = new GZIPOutputStream(gzipped)) {
            out.write(bytes);
        }
        return new CachedFile(
                "W/\"" + HexFormat.of().formatHex(Digests.sha256().digest(bytes), 0, 12) + "\"", gzipped.toByteArray());
    }
}
