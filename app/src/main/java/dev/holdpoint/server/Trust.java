package dev.holdpoint.server;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.holdpoint.config.Environment;
import dev.holdpoint.config.Setting;
import dev.holdpoint.config.SettingException;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.GeneralSecurityException;
import java.security.KeyStore;
import java.security.cert.Certificate;
import java.security.cert.CertificateFactory;
import java.util.ArrayList;
import java.util.Base64;
import java.util.List;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import javax.net.ssl.SSLContext;
import javax.net.ssl.TrustManagerFactory;
import javax.net.ssl.X509TrustManager;
import org.jspecify.annotations.Nullable;

/** Adds extra CA certificates to the JVM's, such as that of the proxy that intercepts a Foundry sandbox's TLS. */
final class Trust {
    private static final Pattern PEM =
            Pattern.compile("-----BEGIN CERTIFICATE-----([A-Za-z0-9+/=\\s]+)-----END CERTIFICATE-----");

    private Trust() {}

    /** Must be called before any client is created. The result is for clients that bypass the default TLS context. */
    static Optional<TrustManagerFactory> extend(Environment env) {
        List<Certificate> extra = Stream.of(Setting.SSL_CERT_FILE, Setting.NODE_EXTRA_CA_CERTS)
                .flatMap(setting -> env.path(setting).stream().flatMap(file -> read(setting, file).stream()))
                .distinct()
                .toList();
        if (extra.isEmpty()) return Optional.empty();
        try {
            var all = new ArrayList<>(extra);
            all.addAll(List.of(((X509TrustManager) trusting(null).getTrustManagers()[0]).getAcceptedIssuers()));
            KeyStore anchors = KeyStore.getInstance("JKS");
            anchors.load(null, null);
            for (int i = 0; i < all.size(); i++) anchors.setCertificateEntry(Integer.toString(i), all.get(i));
            TrustManagerFactory trust = trusting(anchors);
            SSLContext context = SSLContext.getInstance("TLS");
            context.init(null, trust.getTrustManagers(), null);
            SSLContext.setDefault(context);
            return Optional.of(trust);
        } catch (GeneralSecurityException | IOException e) {
            throw new SettingException(
                    "The certificates of SSL_CERT_FILE and NODE_EXTRA_CA_CERTS cannot be trusted: " + e);
        }
    }

    private static TrustManagerFactory trusting(@Nullable KeyStore anchors) throws GeneralSecurityException {
        TrustManagerFactory trust = TrustManagerFactory.getInstance(TrustManagerFactory.getDefaultAlgorithm());
        trust.init(anchors);
        return trust;
    }

    /** These variables are often set for other programs, so an unusable file is only a warning. */
    private static List<Certificate> read(Setting setting, Path file) {
        var certificates = new ArrayList<Certificate>();
        try {
            CertificateFactory factory = CertificateFactory.getInstance("X.509");
            for (Matcher block = PEM.matcher(new String(Files.readAllBytes(file), UTF_8)); block.find(); ) {
                certificates.add(factory.generateCertificate(
                        new ByteArrayInputStream(Base64.getMimeDecoder().decode(block.group(1)))));
            }
            if (certificates.isEmpty())
                System.err.println("holdpoint: " + file + " (" + setting + ") holds no PEM certificate.");
        } catch (IOException | GeneralSecurityException | IllegalArgumentException e) {
            System.err.println("holdpoint: " + file + " (" + setting + ") cannot be read: " + e);
        }
        return certificates;
    }
}
