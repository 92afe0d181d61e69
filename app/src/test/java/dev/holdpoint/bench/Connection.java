package dev.holdpoint.bench;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.BufferedInputStream;
import java.io.EOFException;
import java.io.IOException;
import java.io.InputStream;
import java.net.InetAddress;
import java.net.Socket;
import java.util.HashMap;
import java.util.Map;
import java.util.function.Consumer;

/** One kept-alive HTTP/1.1 connection, cheap enough to share two cores with the server that it loads. */
final class Connection implements AutoCloseable {
    private final Socket socket;
    private final InputStream in;
    private final Map<String, String> headers = new HashMap<>();

    /** A reply with another status than 200. */
    static final class Refused extends IOException {
        final int status;

        Refused(int status, String body) {
            super(status + " " + body);
            this.status = status;
        }
    }

    Connection(int port) throws IOException {
        socket = new Socket(InetAddress.getLoopbackAddress(), port);
        socket.setTcpNoDelay(true);
        socket.setSoTimeout(180_000);
        in = new BufferedInputStream(socket.getInputStream());
    }

    /** Sets a header of every later request. */
    Connection with(String name, String value) {
        headers.put(name, name + ": " + value + "\r\n");
        return this;
    }

    String get(String path) throws IOException {
        return send("GET", path, "", _ -> {});
    }

    String post(String path, String body) throws IOException {
        return send("POST", path, body, _ -> {});
    }

    /** {@code listener} hears each chunk as it arrives. */
    String send(String method, String path, String body, Consumer<String> listener) throws IOException {
        socket.getOutputStream()
                .write((method + " " + path
                                + " HTTP/1.1\r\nHost: localhost\r\n" + String.join("", headers.values())
                                + "Content-Type: application/json\r\nContent-Length: "
                                + body.getBytes(UTF_8).length + "\r\n\r\n" + body)
                        .getBytes(UTF_8));
        int status = Integer.parseInt(line().substring(9, 12));
        int length = -1;
        for (String header = line(); !header.isEmpty(); header = line()) {
            if (header.regionMatches(true, 0, "Content-Length:", 0, 15))
                length = Integer.parseInt(header.substring(15).strip());
        }
        var text = new StringBuilder();
        for (int size = length < 0 ? Integer.parseInt(line(), 16) : length;
                size > 0;
                size = length < 0 ? nextSize() : 0) {
            String chunk = new String(in.readNBytes(size), UTF_8);
            text.append(chunk);
            listener.accept(chunk);
        }
        if (length < 0) line();
        if (status != 200) throw new Refused(status, text.toString());
        return text.toString();
    }

    private int nextSize() throws IOException {
        line();
        return Integer.parseInt(line(), 16);
    }

    private String line() throws IOException {
        var line = new StringBuilder();
        for (int next = in.read(); next != '\n'; next = in.read()) {
            if (next < 0) throw new EOFException();
            if (next != '\r') line.append((char) next);
        }
        return line.toString();
    }

    @Override
    public void close() throws IOException {
        socket.close();
    }
}
