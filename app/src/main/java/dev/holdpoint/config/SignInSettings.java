package dev.holdpoint.config;

import dev.holdpoint.api.Text;
import dev.holdpoint.thread.Caller;
import dev.holdpoint.thread.Membership;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/**
 * How callers prove who they are.
 *
 * @param hosted Foundry runs this server, and its gateway has signed the user in
 * @param openOnPurpose the operator allows a server with no sign-in beyond loopback
 */
public record SignInSettings(
        List<Key> keys, Optional<Jwt> jwt, List<String> publicAgents, boolean hosted, boolean openOnPurpose) {
    private static final Pattern ENTRA =
            Pattern.compile("(?i)https://(?:login\\.microsoftonline\\.com|sts\\.windows\\.net)/([^/]+)(?:/v2\\.0)?/?");
    private static final Pattern SHARED_AUDIENCE =
            Pattern.compile("(?i)https://((containeragents\\.)?ai|management|cognitiveservices)\\.azure\\.com/?");
    private static final Pattern NAME = Pattern.compile("[\\p{L}\\p{N}_.@+ -]{1,100}");

    /** Keys with one name are one person, though each key has only its own role and groups. */
    public record Key(String name, Secret secret, Caller.Role role, List<String> groups) {
        public static final String PRINCIPAL = "key:";

        public String principal() {
            return PRINCIPAL + name.toLowerCase(Locale.ROOT);
        }

        public Membership membership() {
            return new Membership(name, "", groups);
        }
    }

    /** With no {@code clients}, any application may call, though from Entra only with a scope or a role. */
    public record Jwt(List<String> issuers, Set<String> audiences, Set<String> clients) {}

    private enum Auth {
        NONE
    }

    public boolean isRequired() {
        return !keys.isEmpty() || jwt.isPresent() || !publicAgents.isEmpty();
    }

    /** A description for the start-up output. */
    public String description() {
        if (!isRequired()) return hosted ? "by Foundry's gateway" : "open, with no sign-in";
        return Stream.concat(
                                keys.isEmpty() ? Stream.empty() : Stream.of("API keys"),
                                jwt.stream()
                                        .map(tokens -> "tokens from "
                                                + tokens.issuers().getFirst()))
                        .collect(Collectors.joining(" and "))
                + (publicAgents.isEmpty()
                        ? ""
                        : (keys.isEmpty() && jwt.isEmpty() ? "" : ", and ") + "visitors for "
                                + String.join(", ", publicAgents));
    }

    boolean canHaveAnApprover() {
        return jwt.isPresent() || keys.stream().anyMatch(key -> key.role() != Caller.Role.USER);
    }

    public static SignInSettings read(Environment env) {
        var settings = new SignInSettings(
                keys(env),
                jwt(env),
                env.list(Setting.HOLDPOINT_PUBLIC_AGENTS),
                env.text(Setting.FOUNDRY_HOSTING_ENVIRONMENT).isPresent(),
                env.choice(Setting.HOLDPOINT_AUTH, Auth.class).isPresent());
        if (settings.openOnPurpose() && settings.isRequired()) {
            throw new SettingException(
                    Setting.HOLDPOINT_AUTH,
                    "is none, and HOLDPOINT_API_KEYS, HOLDPOINT_JWT_ISSUER or HOLDPOINT_PUBLIC_AGENTS is set. Remove one of them.");
        }
        return settings;
    }

    /** Errors identify an entry by position, since any part of the entry may be the secret. */
    private static List<Key> keys(Environment env) {
        var keys = new ArrayList<Key>();
        for (String entry : env.list(Setting.HOLDPOINT_API_KEYS)) {
            List<String> parts =
                    Arrays.stream(entry.split(":", -1)).map(Text::trim).toList();
            Optional<Caller.Role> role = parts.size() < 3 ? Optional.of(Caller.Role.USER) : role(parts.get(2));
            List<String> groups = parts.size() < 4 || parts.get(3).isEmpty()
                    ? List.of()
                    : Arrays.stream(parts.get(3).split("\\+", -1))
                            .map(Text::trim)
                            .toList();
            String where = "entry " + (keys.size() + 1);
            if (parts.size() < 2
                    || parts.size() > 4
                    || role.isEmpty()
                    || !groups.stream().allMatch(NAME.asMatchPredicate())
                    || !NAME.matcher(parts.get(0)).matches()
                    || !parts.get(1).matches("[!-~]+")) {
                throw new SettingException(
                        Setting.HOLDPOINT_API_KEYS,
                        "must be a list of name:secret[:role[:group+group]], where the role is approver, admin or blank, and "
                                + where + " is not.");
            }
            var secret = new Secret(parts.get(1));
            if (keys.stream().anyMatch(key -> key.secret().equals(secret)))
                throw new SettingException(Setting.HOLDPOINT_API_KEYS, "has the secret of " + where + " twice.");
            keys.add(new Key(parts.get(0), secret, role.get(), groups));
        }
        if (keys.isEmpty() && env.text(Setting.HOLDPOINT_API_KEYS).isPresent())
            throw new SettingException(Setting.HOLDPOINT_API_KEYS, "is set, and holds no key.");
        return keys;
    }

    private static Optional<Caller.Role> role(String name) {
        if (name.isEmpty()) return Optional.of(Caller.Role.USER);
        return Arrays.stream(Caller.Role.values())
                .filter(known -> known.name().equalsIgnoreCase(name))
                .findFirst();
    }

    private static Optional<Jwt> jwt(Environment env) {
        List<String> issuers = env.list(Setting.HOLDPOINT_JWT_ISSUER).stream()
                .flatMap(issuer -> forms(env, issuer))
                .distinct()
                .toList();
        Set<String> audiences = env.list(Setting.HOLDPOINT_JWT_AUDIENCE).stream()
                .map(Environment::guidInLowerCase)
                .collect(Collectors.toUnmodifiableSet());
        List<String> clients = env.list(Setting.HOLDPOINT_JWT_CLIENTS);
        if (issuers.isEmpty() && audiences.isEmpty() && clients.isEmpty()) return Optional.empty();
        if (issuers.isEmpty())
            throw new SettingException(
                    Setting.HOLDPOINT_JWT_ISSUER, "must be set, since other HOLDPOINT_JWT settings are.");
        if (audiences.isEmpty())
            throw new SettingException(Setting.HOLDPOINT_JWT_AUDIENCE, "must be set with HOLDPOINT_JWT_ISSUER.");
        if (clients.isEmpty() && audiences.stream().anyMatch(SHARED_AUDIENCE.asMatchPredicate())) {
            throw new SettingException(
                    Setting.HOLDPOINT_JWT_CLIENTS,
                    "must name the calling application, since anyone in the tenant can get a token for one of the audiences.");
        }
        return Optional.of(new Jwt(
                issuers,
                audiences,
                clients.stream().map(Environment::guidInLowerCase).collect(Collectors.toUnmodifiableSet())));
    }

    /** An Entra tenant has one issuer for v1 tokens and one for v2, and the caller does not choose which it gets. */
    private static Stream<String> forms(Environment env, String issuer) {
        if (Environment.httpUrl(issuer).filter(Environment::isProtected).isEmpty())
            throw env.wrong(Setting.HOLDPOINT_JWT_ISSUER, "an https address");
        Matcher entra = ENTRA.matcher(issuer);
        if (!entra.matches()) return Stream.of(issuer);
        if (!Environment.isGuid(entra.group(1)))
            throw env.wrong(Setting.HOLDPOINT_JWT_ISSUER, "the address of one Entra tenant, with its id");
        String tenant = entra.group(1).toLowerCase(Locale.ROOT);
        return Stream.of(
                "https://login.microsoftonline.com/" + tenant + "/v2.0", "https://sts.windows.net/" + tenant + "/");
    }
}
