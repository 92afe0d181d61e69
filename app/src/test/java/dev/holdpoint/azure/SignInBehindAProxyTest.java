package dev.holdpoint.azure;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.azure.identity.ClientSecretCredentialBuilder;
import dev.holdpoint.config.Environment;
import dev.holdpoint.config.ProxySettings;
import dev.holdpoint.proxy.Proxies;
import dev.holdpoint.rig.Authority;
import dev.holdpoint.rig.Child;
import dev.holdpoint.rig.ForwardProxy;
import dev.holdpoint.rig.Loopback;
import java.nio.file.Path;
import java.time.InstantSource;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Azure's own client, with one credential of the default chain and a loopback authority. */
class SignInBehindAProxyTest {
    static final class SignIn {
        private SignIn() {}

        public static void main(String[] arguments) {
            Proxies.install(ProxySettings.read(Environment.ofProcess()));
            var credential = Tokens.withProxyCredentials(new ClientSecretCredentialBuilder())
                    .authorityHost(arguments[0])
                    .disableInstanceDiscovery()
                    .tenantId("tenant")
                    .clientId("client")
                    .clientSecret("secret")
                    .build();
            System.out.println(
                    "Got " + new Tokens(() -> credential, InstantSource.system()).bearer("api://x/.default"));
        }
    }

    @Test
    void theTokenComesThroughTheProxy(@TempDir Path folder) throws Exception {
        Authority authority = Authority.in(folder, "dns:" + ForwardProxy.HOST);
        try (var proxy = new ForwardProxy();
                var entra = new Loopback(
                        exchange -> {
                            exchange.getRequestBody().readAllBytes();
                            exchange.sendResponseHeaders(200, 0);
                            exchange.getResponseBody()
                                    .write("{\"access_token\": \"the-token\", \"expires_in\": 3600}".getBytes(UTF_8));
                            exchange.close();
                        },
                        authority);
                Child client = ForwardProxy.jvm(
                        SignIn.class,
                        Map.of(
                                "HTTPS_PROXY",
                                proxy.url(),
                                "JAVA_TOOL_OPTIONS",
                                "-Djavax.net.ssl.trustStore=keys.p12 -Djavax.net.ssl.trustStorePassword=changeit"),
                        folder,
                        ForwardProxy.outside(entra.url()))) {
            client.awaitOutput("Got the-token");
            assertThat(proxy.requests()).isNotEmpty().allMatch(line -> line.startsWith("CONNECT " + ForwardProxy.HOST));
        }
    }
}
