package dev.holdpoint.rig;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Base64;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.stream.Collectors;

/** An HTTP proxy on loopback that demands a password. It knows one host, {@link #HOST}, which is this machine. */
public final class ForwardProxy implements AutoCloseable {
    public static final String HOST = "outside.test";

    private static final String CREDENTIALS = Base64.getEncoder().encodeToString("ada:p@ss:w/rd+1".getBytes(UTF_8));

    private final ServerSocket listener = new ServerSocket(0, 50, InetAddress.getLoopbackAddress());
    private final List<Socket> sockets = new CopyOnWriteArrayList<>();
    private final List<String> requests = new CopyOnWriteArrayList<>();

    public ForwardProxy() throws IOException {
        Thread.startVirtualThread(this::accept);
    }

    public String url() {
        return "http://ada:p%40ss%3Aw%2Frd+1@127.0.0.1:" + listener.getLocalPort();
    }

    /** The address of a loopback server under the name that only this proxy knows. */
    public static String outside(String url) {
        return url.replace("127.0.0.1", HOST);
    }

    /** The first line of each request, refused or not. */
    public List<String> requests() {
        return List.copyOf(requests);
    }

    /** Runs a main class in a JVM of its own, since a proxy is set for a whole JVM. It resolves no name but localhost. */
    public static Child jvm(Class<?> main, Map<String, String> environment, Path folder, String... arguments) {
        try {
            Path hosts = Files.writeString(folder.resolve("hosts"), "127.0.0.1 localhost\n");
            var command = new ArrayList<>(List.of(
                    Path.of(System.getProperty("java.home"), "bin", "java").toString(),
                    "-XX:TieredStopAtLevel=1",
                    "-Djdk.net.hosts.file=" + hosts,
                    "-cp",
                    System.getProperty("java.class.path"),
                    main.getName()));
            command.addAll(List.of(arguments));
            return new Child(command, environment, folder);
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    private void accept() {
        while (!listener.isClosed()) {
            try {
                Socket client = listener.accept();
                sockets.add(client);
                Thread.startVirtualThread(() -> serve(client));
            } catch (IOException e) {
                // Closed.
            }
        }
    }

    private void serve(Socket client) {
        try (client) {
            List<String> head = head(client.getInputStream()).lines().toList();
            String[] first = head.getFirst().split(" ", -1);
            requests.add(first[0] + " " + first[1]);
            boolean tunnel = first[0].equals("CONNECT");
            URI target = URI.create(tunnel ? "//" + first[1] : first[1]);
            if (head.stream().noneMatch(line -> line.matches("(?i:proxy-authorization): Basic \\Q" + CREDENTIALS))) {
                refuse(client, "407 Who\r\nProxy-Authenticate: Basic realm=\"test\"");
                return;
            }
            if (!HOST.equals(target.getHost())) {
                refuse(client, "502 Unknown host");
                return;
            }
            try (var server = new Socket(InetAddress.getLoopbackAddress(), target.getPort())) {
                sockets.add(server);
                if (tunnel) write(client, "HTTP/1.1 200 OK\r\n\r\n");
                else write(server, forwarded(head).replaceFirst("http://[^/]+", ""));
                Thread.startVirtualThread(() -> {
                    try (server) {
                        client.getInputStream().transferTo(server.getOutputStream());
                    } catch (IOException e) {
                        // One end has hung up.
                    }
                });
                if (!tunnel)
                    write(
                            client,
                            forwarded(head(server.getInputStream()).lines().toList()));
                server.getInputStream().transferTo(client.getOutputStream());
            }
        } catch (IOException e) {
            // One end has hung up.
        }
    }

    /** One exchange to a connection, so that every request's credentials are checked. */
    private static String forwarded(List<String> head) {
        return head.stream()
                .filter(line -> !line.isEmpty() && !line.matches("(?i)(proxy-[a-z]+|connection|upgrade):.*"))
                .collect(Collectors.joining("\r\n", "", "\r\nConnection: close\r\n\r\n"));
    }

    /** Reads on to the end, since closing on an unread body would reset the connection. */
    private static void refuse(Socket client, String status) throws IOException {
        write(client, "HTTP/1.1 " + status + "\r\nContent-Length: 0\r\nConnection: close\r\n\r\n");
        client.shutdownOutput();
        client.getInputStream().readAllBytes();
    }

    private static String head(InputStream in) throws IOException {
        var head = new StringBuilder();
        while (head.indexOf("\r\n\r\n", Math.max(0, head.length() - 4)) < 0) {
            int next = in.read();
            if (next < 0) throw new IOException("The head broke off.");
            head.append((char) next);
        }
        return head.toString();
    }

    private static void write(Socket socket, String text) throws IOException {
        socket.getOutputStream().write(text.getBytes(ISO_8859_1));
    }

    @Override
    public void close() throws IOException {
        listener.close();
        for (Socket socket : sockets) socket.close();
    }
}
