package dev.holdpoint.config;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.net.URI;
import java.net.URLDecoder;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/**
 * The forward proxies for outgoing HTTP, by the target's scheme.
 *
 * @param direct the entries of {@code NO_PROXY}, and the hosts of the platform's identity endpoints
 */
public record ProxySettings(Optional<Server> http, Optional<Server> https, List<String> direct) {
    /** Used instead of {@link URI}, which rejects the underscores of container names and quotes the password in its errors. */
    private static final Pattern ADDRESS = Pattern.compile("(?i)(?:http://)?"
            + "(?:(?<user>[^:/\\s]*)(?::(?<password>[^/\\s]*))?@)?"
            + "(?<host>[\\w.-]+|\\[[\\p{XDigit}:.]+])(?::(?<port>\\d{1,5}))?/?");

    /** Azure hosts set these variables to managed identity endpoints, which a proxy cannot reach. */
    private static final List<String> IDENTITY_ENDPOINTS =
            List.of("IDENTITY_ENDPOINT", "MSI_ENDPOINT", "IMDS_ENDPOINT", "AZURE_POD_IDENTITY_AUTHORITY_HOST");

    public record Server(String host, int port, Optional<Credentials> credentials) {}

    public record Credentials(String user, Secret password) {}

    public static ProxySettings read(Environment env) {
        Stream<String> listed = text(env, Setting.NO_PROXY).stream().flatMap(Pattern.compile("[,\\s]+")::splitAsStream);
        Stream<String> identity = IDENTITY_ENDPOINTS.stream()
                .flatMap(name -> env.variable(name).flatMap(Environment::httpUrl).stream())
                .map(URI::getHost);
        return new ProxySettings(
                server(env, Setting.HTTP_PROXY),
                server(env, Setting.HTTPS_PROXY),
                Stream.concat(listed, identity)
                        .filter(entry -> !entry.isEmpty())
                        .toList());
    }

    /** The lower-case name wins, as in curl and Python. Names in .env are upper-cased, so the process's variables still win. */
    private static Optional<String> text(Environment env, Setting setting) {
        return env.variable(setting.name().toLowerCase(Locale.ROOT)).or(() -> env.text(setting));
    }

    private static Optional<Server> server(Environment env, Setting setting) {
        return text(env, setting).map(text -> {
            Matcher address = ADDRESS.matcher(text);
            if (!address.matches()) throw malformed(setting);
            int port = address.group("port") == null ? 80 : Integer.parseInt(address.group("port"));
            if (port < 1 || port > 65_535) throw malformed(setting);
            String password = Optional.ofNullable(address.group("password")).orElse("");
            return new Server(
                    address.group("host"),
                    port,
                    Optional.ofNullable(address.group("user"))
                            .map(user ->
                                    new Credentials(decode(setting, user), new Secret(decode(setting, password)))));
        });
    }

    private static String decode(Setting setting, String text) {
        try {
            return URLDecoder.decode(text.replace("+", "%2B"), UTF_8);
        } catch (IllegalArgumentException e) {
            throw malformed(setting);
        }
    }

    private static SettingException malformed(Setting setting) {
        return new SettingException(
                setting,
                "(or " + setting.name().toLowerCase(Locale.ROOT)
                        + ") must look like http://host:3128 or http://user:password@host:3128, with special characters"
                        + " in the password percent-encoded. SOCKS and https:// proxies are not supported.");
    }
}
