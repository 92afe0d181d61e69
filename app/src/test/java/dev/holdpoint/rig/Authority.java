package dev.holdpoint.rig;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.GeneralSecurityException;
import java.security.KeyStore;
import java.util.Base64;
import java.util.List;
import java.util.Map;
import javax.net.ssl.KeyManagerFactory;
import javax.net.ssl.SSLContext;

/** A self-signed certificate, which no JVM trusts until it is told to. {@code pem} also holds its key. */
public record Authority(Path pem, SSLContext serving) {
    public static Authority in(Path folder) throws IOException, GeneralSecurityException {
        return in(folder, "ip:127.0.0.1");
    }

    /** {@code name} is the only one in the certificate, such as {@code dns:localhost}. */
    public static Authority in(Path folder, String name) throws IOException, GeneralSecurityException {
        char[] password = "changeit".toCharArray();
        try (var keytool = new Child(
                List.of(
                        Path.of(System.getProperty("java.home"), "bin", "keytool")
                                .toString(),
                        "-J-XX:TieredStopAtLevel=1",
                        "-genkeypair",
                        "-alias",
                        "own",
                        "-keyalg",
                        "EC",
                        "-dname",
                        "CN=localhost",
                        "-ext",
                        "san=" + name,
                        "-keystore",
                        "keys.p12",
                        "-storepass",
                        "changeit"),
                Map.of(),
                folder)) {
            keytool.awaitExit();
        }
        KeyStore keys = KeyStore.getInstance(folder.resolve("keys.p12").toFile(), password);
        KeyManagerFactory managers = KeyManagerFactory.getInstance(KeyManagerFactory.getDefaultAlgorithm());
        managers.init(keys, password);
        SSLContext serving = SSLContext.getInstance("TLS");
        serving.init(managers.getKeyManagers(), null, null);
        return new Authority(
                Files.writeString(
                        folder.resolve("both.pem"),
                        block("PRIVATE KEY", keys.getKey("own", password).getEncoded())
                                + block(
                                        "CERTIFICATE",
                                        keys.getCertificate("own").getEncoded())),
                serving);
    }

    private static String block(String kind, byte[] bytes) {
        return "-----BEGIN %1$s-----\n%2$s\n-----END %1$s-----\n"
                .formatted(kind, Base64.getMimeEncoder().encodeToString(bytes));
    }
}
