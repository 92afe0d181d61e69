package dev.holdpoint.config;

import dev.holdpoint.thread.Caller;
import dev.holdpoint.thread.Membership;
import java.net.URI;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/** The chat services that questions are posted to. */
public record ChatSettings(Optional<Slack> slack, Optional<Teams> teams) {
    private static final List<Setting> OF_SLACK = List.of(
            Setting.HOLDPOINT_SLACK_API_URL,
            Setting.HOLDPOINT_SLACK_TOKEN,
            Setting.HOLDPOINT_SLACK_SIGNING_SECRET,
            Setting.HOLDPOINT_SLACK_WORKSPACE,
            Setting.HOLDPOINT_SLACK_CHANNEL,
            Setting.HOLDPOINT_SLACK_USERS);
    private static final Pattern ENTRA = Pattern.compile("(?i)microsoftonline\\.|sts\\.windows\\.net|ciamlogin\\.com");

    /** {@code users} maps Slack's member ids to the people that they are here. */
    public record Slack(
            URI api,
            Secret token,
            Secret signingSecret,
            Set<String> workspaces,
            String channel,
            Map<String, Person> users) {}

    /** The URL holds the workflow's key, so {@code toString} leaves it out. */
    public record Teams(URI url) {
        @Override
        public String toString() {
            return "Teams";
        }
    }

    /** How a member of Slack signs in to this server. */
    public sealed interface Person {
        record WithKey(SignInSettings.Key key) implements Person {}

        /**
         * A click carries no token, so the setting states what the token's claims would.
         *
         * @param authority an Entra tenant's id, or an issuer's address with no final slash
         * @param id the person's {@code oid} or {@code sub} there
         */
        record WithToken(String authority, String id, Caller.Role role, Membership membership) implements Person {}
    }

    static ChatSettings read(Environment env) {
        var settings = new ChatSettings(
                slack(env),
                protectedUrl(env, Setting.HOLDPOINT_TEAMS_WEBHOOK_URL).map(Teams::new));
        if ((settings.slack().isPresent() || settings.teams().isPresent())
                && HttpSettings.read(env).address().isEmpty())
            throw new SettingException(
                    Setting.HOLDPOINT_PUBLIC_URL, "must be set, since messages in Slack and Teams link to the inbox.");
        return settings;
    }

    private static Optional<Slack> slack(Environment env) {
        List<String> missing = OF_SLACK.stream()
                .filter(setting -> env.list(setting).isEmpty())
                .map(Setting::name)
                .toList();
        if (missing.size() == OF_SLACK.size()) return Optional.empty();
        if (!missing.isEmpty())
            throw new SettingException("Slack is only partly configured. Also set " + String.join(", ", missing)
                    + ", as docs/chat-services.md describes.");
        List<String> workspaces = env.list(Setting.HOLDPOINT_SLACK_WORKSPACE);
        if (!workspaces.stream().allMatch(id -> id.matches("[TE][A-Z0-9]+")))
            throw new SettingException(
                    Setting.HOLDPOINT_SLACK_WORKSPACE,
                    "must be a workspace's id, such as T0123ABCD, and not its name.");
        return Optional.of(new Slack(
                protectedUrl(env, Setting.HOLDPOINT_SLACK_API_URL).orElseThrow(),
                env.secret(Setting.HOLDPOINT_SLACK_TOKEN).orElseThrow(),
                env.secret(Setting.HOLDPOINT_SLACK_SIGNING_SECRET).orElseThrow(),
                Set.copyOf(workspaces),
                env.text(Setting.HOLDPOINT_SLACK_CHANNEL).orElseThrow(),
                users(env)));
    }

    private static Optional<URI> protectedUrl(Environment env, Setting setting) {
        Optional<URI> url = env.url(setting);
        if (url.isPresent() && !Environment.isProtected(url.get()))
            throw new SettingException(setting, "must be an https address, since a secret is sent to it.");
        return url;
    }

    private static Map<String, Person> users(Environment env) {
        SignInSettings signIn = SignInSettings.read(env);
        var users = new HashMap<String, Person>();
        for (String entry : env.list(Setting.HOLDPOINT_SLACK_USERS)) {
            String[] sides = entry.split("\\s*=\\s*", 2);
            if (sides.length != 2 || !sides[0].matches("[UW][A-Z0-9]+"))
                throw new SettingException(
                        Setting.HOLDPOINT_SLACK_USERS,
                        "must be a list of member ids and people, such as U0123ABCD=fay, and entry "
                                + (users.size() + 1) + " is not.");
            String member = sides[0];
            Person person = sides[1].startsWith("jwt:")
                    ? withToken(member, sides[1], signIn)
                    : withKey(member, sides[1], signIn);
            if (users.put(member, person) != null) throw wrong(member, "twice.");
        }
        return Map.copyOf(users);
    }

    /** The error omits the name, in case the key's secret was written in its place. */
    private static Person withKey(String member, String name, SignInSettings signIn) {
        List<SignInSettings.Key> keys = signIn.keys().stream()
                .filter(key -> key.name().equalsIgnoreCase(name))
                .toList();
        if (keys.isEmpty()) throw wrong(member, "to a name that no key in HOLDPOINT_API_KEYS has.");
        return new Person.WithKey(keys.getFirst());
    }

    /** Takes only a principal that a configured issuer can yield. With any other, one person would be two, and could approve their own request. */
    private static Person withToken(String member, String text, SignInSettings signIn) {
        List<String> parts = List.of(text.substring("jwt:".length()).split("\\s*;\\s*", -1));
        String[] id = parts.getFirst().split("#", 2);
        String roleName = parts.size() < 2 || parts.get(1).isEmpty() ? "user" : parts.get(1);
        Optional<Caller.Role> role = Stream.of(Caller.Role.values())
                .filter(known -> known.name().equalsIgnoreCase(roleName))
                .findFirst();
        if (parts.size() > 3 || id.length != 2 || id[1].isEmpty() || role.isEmpty())
            throw wrong(
                    member,
                    "to something other than jwt:TENANT#OID or jwt:ISSUER#SUB, with an optional ;role;group+group.");
        List<String> groups = parts.stream()
                .skip(2)
                .flatMap(Pattern.compile("\\s*\\+\\s*")::splitAsStream)
                .filter(group -> !group.isEmpty())
                .toList();
        List<String> issuers = signIn.jwt().map(SignInSettings.Jwt::issuers).orElse(List.of());
        String tenant = Environment.guidInLowerCase(id[0]);
        String object = Environment.guidInLowerCase(id[1]);
        if (Environment.isGuid(tenant)
                && Environment.isGuid(object)
                && issuers.stream()
                        .anyMatch(issuer -> issuer.toLowerCase(Locale.ROOT).contains(tenant)))
            return new Person.WithToken(tenant, object, role.get(), new Membership(object, "", groups));
        String address = withoutSlash(id[0]);
        if (issuers.stream().map(ChatSettings::withoutSlash).anyMatch(address::equals)
                && !ENTRA.matcher(address).find())
            return new Person.WithToken(address, id[1], role.get(), new Membership("", id[1], groups));
        throw wrong(
                member,
                "to a principal that no token from HOLDPOINT_JWT_ISSUER has. Write jwt:TENANT#OID for Entra, and jwt:ISSUER#SUB for another issuer.");
    }

    private static SettingException wrong(String member, String problem) {
        return new SettingException(Setting.HOLDPOINT_SLACK_USERS, "maps " + member + " " + problem);
    }

    private static String withoutSlash(String address) {
        return address.replaceFirst("/+$", "");
    }
}
