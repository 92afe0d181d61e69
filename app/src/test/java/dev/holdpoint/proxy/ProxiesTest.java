package dev.holdpoint.proxy;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.holdpoint.config.Environment;
import dev.holdpoint.config.ProxySettings;
import dev.holdpoint.config.SettingException;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.net.ProxySelector;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** The choice of a route. Nothing is resolved or dialled. */
class ProxiesTest {
    private static String route(Environment environment, String target) {
        var proxies = new Proxies(ProxySettings.read(environment), ProxySelector.of(null));
        return proxies.select(URI.create(target)).getFirst().address() instanceof InetSocketAddress proxy
                ? proxy.getHostString() + ":" + proxy.getPort()
                : "direct";
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            ''                  | https://a.test                | secure_proxy:3128
            ''                  | http://a.test                 | plain.test:80
            ''                  | socket://a.test:6379          | direct
            ''                  | http://LOCALHOST:8080         | direct
            ''                  | http://127.0.0.2              | direct
            ''                  | http://[::1]:8080             | direct
            ''                  | http://169.254.0.7            | direct
            ''                  | http://identity.test:42356/x  | direct
            ''                  | http://127.0.0.1.a.test       | plain.test:80
            *                   | https://a.test                | direct
            b.test, A.test      | https://a.test.               | direct
            a.test              | https://www.a.test            | direct
            .a.test             | https://a.test                | direct
            *.a.test            | https://www.a.test            | direct
            a.test              | https://data.test             | secure_proxy:3128
            a.test:443          | https://a.test                | direct
            a.test:443          | https://a.test:8443           | secure_proxy:3128
            192.0.2.0/25        | http://192.0.2.127            | direct
            192.0.2.0/25        | http://192.0.2.128            | plain.test:80
            192.0.2.1:81        | http://192.0.2.1:81           | direct
            2.1                 | http://192.0.2.1              | plain.test:80
            2001:db8::/32       | http://[2001:db8::1]          | direct
            [2001:db8::1]:81    | http://[2001:db8::1]:81       | direct
            <local>,/,:,.,::/0  | http://192.0.2.1              | plain.test:80
            <local>,/,:,.,::/0  | http://a.test                 | plain.test:80
            """)
    void eachTargetTakesItsRoute(String noProxy, String target, String expected) {
        var environment = new Environment(Map.of(
                "HTTPS_PROXY", "http://secure_proxy:3128/",
                "http_proxy", "plain.test",
                "no_proxy", noProxy,
                "IDENTITY_ENDPOINT", "http://identity.test:42356/msi/token"));
        assertThat(route(environment, target)).isEqualTo(expected);
    }

    @ParameterizedTest
    @CsvSource({"https_proxy,HTTPS_PROXY", "HTTPS_PROXY,https_proxy"})
    void theProcessWinsOverTheFileInEitherCase(String inFile, String inProcess, @TempDir Path folder)
            throws IOException {
        Path file = Files.writeString(folder.resolve(".env"), inFile + "=file.test:1");
        assertThat(route(Environment.of(Map.of(), file), "https://a.test")).isEqualTo("file.test:1");
        assertThat(route(Environment.of(Map.of(inProcess, "process.test:2"), file), "https://a.test"))
                .isEqualTo("process.test:2");
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "socks5://ada:hunter2@proxy.test:1080",
                "https://ada:hunter2@proxy.test",
                "http://ada:hunter2@proxy.test:99999",
                "http://ada:hunter2%zz@proxy.test",
                "http://ada:hunter2/x@proxy.test",
                "http://ada:hunter2",
                "http://ada:hunter2@"
            })
    void aBadAddressIsNamedAndNotQuoted(String address) {
        assertThatThrownBy(() -> ProxySettings.read(new Environment(Map.of("https_proxy", address))))
                .isInstanceOf(SettingException.class)
                .hasMessageContaining("HTTPS_PROXY")
                .hasMessageNotContaining("hunter2")
                .hasNoCause();
    }

    @Test
    void theSettingsDoNotShowThePassword() {
        ProxySettings settings = ProxySettings.read(new Environment(Map.of("HTTP_PROXY", "ada:hunter@2@proxy.test:1")));
        assertThat(settings.toString()).doesNotContain("hunter");
        assertThat(settings.http()
                        .orElseThrow()
                        .credentials()
                        .orElseThrow()
                        .password()
                        .reveal())
                .isEqualTo("hunter@2");
    }
}
