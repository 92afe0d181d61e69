package dev.holdpoint.config;

import dev.holdpoint.api.Text;
import java.math.BigDecimal;
import java.net.URI;
import java.net.URISyntaxException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** Settings as text, and their conversion to values. A blank setting is an unset one. */
public final class Environment {
    private static final Pattern AMOUNT = Pattern.compile("(\\d{1,12}(?:\\.\\d{1,6})?)\\s*([a-z]*)");
    private static final Map<String, Long> MILLIS =
            Map.of("ms", 1L, "s", 1_000L, "m", 60_000L, "min", 60_000L, "h", 3_600_000L, "d", 86_400_000L);
    private static final Map<String, Long> BYTES = Map.of(
            "", 1L, "b", 1L, "kb", 1L << 10, "kib", 1L << 10, "mb", 1L << 20, "mib", 1L << 20, "gb", 1L << 30, "gib",
            1L << 30);
    private static final Duration MAX_DURATION = Duration.ofDays(36_500);

    private static final Pattern SECRET_NAME =
            Pattern.compile("(?i)(.*_)?(KEY|TOKEN|SECRET|PASSWORD|CONNECTION_STRING|WEBHOOK(_URL)?)");
    private static final Pattern URL_PASSWORD = Pattern.compile("://[^/:@]*:([^/@]+)@");
    /** A shorter value is likely a placeholder, such as the key "ollama", which ordinary text has too. */
    private static final int MIN_SECRET_LENGTH = 8;

    private final Map<String, String> values;

    public Environment(Map<String, String> values) {
        this.values = Map.copyOf(values);
    }

    /** The process's variables, over those of {@code .env} in the working folder. */
    public static Environment ofProcess() {
        return of(System.getenv(), Path.of(".env").toAbsolutePath());
    }

    public static Environment of(Map<String, String> variables, Path dotEnv) {
        var values = new HashMap<>(DotEnv.read(dotEnv));
        values.putAll(variables);
        return new Environment(values);
    }

    /** Unknown {@code HOLDPOINT_*} names, which are most likely typing mistakes. */
    public List<String> unknownNames() {
        Set<String> known = Arrays.stream(Setting.values()).map(Setting::name).collect(Collectors.toSet());
        return values.keySet().stream()
                .filter(name -> name.startsWith("HOLDPOINT_") && !known.contains(name))
                .sorted()
                .toList();
    }

    public Optional<String> text(Setting setting) {
        return variable(setting.name());
    }

    /** Looks up any variable by name, such as one that an agent file refers to. */
    public Optional<String> variable(String name) {
        return Optional.ofNullable(values.get(name)).map(Text::trim).filter(text -> !text.isEmpty());
    }

    /** The variables that are set and start with the prefix, as secrets, since their meaning is not known here. */
    Map<String, Secret> startingWith(String prefix) {
        return values.keySet().stream()
                .filter(name -> name.startsWith(prefix) && variable(name).isPresent())
                .collect(Collectors.toMap(
                        name -> name, name -> new Secret(variable(name).orElseThrow())));
    }

    /** A secret that is sent in an HTTP header, and so must be printable ASCII. */
    Optional<Secret> secret(Setting setting) {
        return text(setting).map(text -> {
            if (!text.chars().allMatch(c -> c > ' ' && c < 0x7f)) {
                throw new SettingException(setting, "has a space or a character that a key cannot have.");
            }
            return new Secret(text);
        });
    }

    public List<String> list(Setting setting) {
        return text(setting).stream()
                .flatMap(Pattern.compile(",")::splitAsStream)
                .map(Text::trim)
                .filter(item -> !item.isEmpty())
                .toList();
    }

    int number(Setting setting, int fallback, int min, int max) {
        return text(setting)
                .map(text -> {
                    long number = text.matches("\\d{1,10}") ? Long.parseLong(text) : -1;
                    if (number < min || number > max) throw wrong(setting, "a whole number from " + min + " to " + max);
                    return (int) number;
                })
                .orElse(fallback);
    }

    Optional<Duration> duration(Setting setting, Duration min) {
        return text(setting)
                .map(text -> parseDuration(text)
                        .filter(duration -> duration.compareTo(min) >= 0)
                        .orElseThrow(() -> wrong(
                                setting,
                                "a duration such as 500ms, 10s or 30d, from " + min.toMillis() + "ms to 36500d")));
    }

    /** Empty unless the text is a duration such as {@code 10s}, of at most 36,500 days. */
    public static Optional<Duration> parseDuration(String text) {
        return (text.equals("0") ? Optional.of(0L) : amount(text, MILLIS))
                .map(Duration::ofMillis)
                .filter(duration -> duration.compareTo(MAX_DURATION) <= 0);
    }

    Optional<Integer> size(Setting setting) {
        return text(setting)
                .map(text -> amount(text, BYTES)
                        .filter(bytes -> bytes > 0 && bytes <= 1L << 30)
                        .map(Long::intValue)
                        .orElseThrow(() -> wrong(setting, "a size such as 100KB or 20MB, of at most 1GB")));
    }

    <E extends Enum<E>> Optional<E> choice(Setting setting, Class<E> type) {
        List<String> names = Arrays.stream(type.getEnumConstants())
                .map(value -> value.name().toLowerCase(Locale.ROOT))
                .toList();
        return text(setting).map(text -> {
            int index = names.indexOf(text.toLowerCase(Locale.ROOT).replace('-', '_'));
            if (index < 0) throw wrong(setting, "one of " + String.join(", ", names));
            return type.getEnumConstants()[index];
        });
    }

    /** The error omits the value, since a URL can hold a secret. */
    public Optional<URI> url(Setting setting) {
        return text(setting)
                .map(text -> httpUrl(text)
                        .orElseThrow(() -> new SettingException(
                                setting,
                                "must be an address that starts with http:// or https://, with no user name in it.")));
    }

    public static Optional<URI> httpUrl(String text) {
        try {
            return Optional.of(new URI(text))
                    .filter(url -> url.getHost() != null && url.getUserInfo() == null)
                    .filter(url ->
                            "http".equalsIgnoreCase(url.getScheme()) || "https".equalsIgnoreCase(url.getScheme()));
        } catch (URISyntaxException e) {
            return Optional.empty();
        }
    }

    /** Whether traffic to the URL is safe from the network: HTTPS, or loopback. */
    public static boolean isProtected(URI url) {
        return "https".equalsIgnoreCase(url.getScheme())
                || String.valueOf(url.getHost()).matches("localhost|127\\.0\\.0\\.1|\\[::1]");
    }

    static boolean isGuid(String text) {
        return text.matches("\\p{XDigit}{8}(-\\p{XDigit}{4}){3}-\\p{XDigit}{12}");
    }

    /** Entra's tokens have GUIDs in lower case, but its portal and operators often use upper case. */
    static String guidInLowerCase(String text) {
        return isGuid(text) ? text.toLowerCase(Locale.ROOT) : text;
    }

    Optional<Boolean> flag(Setting setting) {
        return choice(setting, Flag.class).map(Flag.TRUE::equals);
    }

    private enum Flag {
        TRUE,
        FALSE
    }

    public Optional<Path> path(Setting setting) {
        return text(setting).map(this::path);
    }

    Path path(String text) {
        return text.equals("~") || text.startsWith("~/")
                ? Path.of(home().toString(), text.substring(1))
                : Path.of(text).toAbsolutePath();
    }

    Path dataFolder() {
        return path(Setting.HOLDPOINT_DATA_DIR).orElseGet(() -> home().resolve(".holdpoint"));
    }

    /** Hides the values of the variables that are named like secrets, and the passwords in URLs. */
    public Scrubber secrets() {
        return Scrubber.NONE.andPossible(values.entrySet().stream()
                .flatMap(variable -> SECRET_NAME.matcher(variable.getKey()).matches()
                        ? Stream.of(variable.getValue())
                        : URL_PASSWORD.matcher(variable.getValue()).results().map(url -> url.group(1)))
                .filter(secret -> secret.length() >= MIN_SECRET_LENGTH)
                .toList());
    }

    public Environment with(Setting setting, String value) {
        var changed = new HashMap<>(values);
        changed.put(setting.name(), value);
        return new Environment(changed);
    }

    /** The JVM takes user.home from the user database, which in a container often differs from HOME. */
    Path home() {
        return Path.of(Optional.ofNullable(values.get("HOME"))
                .filter(home -> !home.isBlank())
                .orElseGet(() -> System.getProperty("user.home")));
    }

    SettingException wrong(Setting setting, String expected) {
        return new SettingException(
                setting,
                "must be " + expected + ", not \"" + Text.shorten(text(setting).orElse(""), 60) + "\".");
    }

    private static Optional<Long> amount(String text, Map<String, Long> units) {
        Matcher amount = AMOUNT.matcher(text.toLowerCase(Locale.ROOT));
        if (!amount.matches()) return Optional.empty();
        return Optional.ofNullable(units.get(amount.group(2)))
                .map(unit -> new BigDecimal(amount.group(1))
                        .multiply(BigDecimal.valueOf(unit))
                        .min(BigDecimal.valueOf(Long.MAX_VALUE))
                        .longValue());
    }
}
