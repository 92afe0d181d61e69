package dev.holdpoint.auth;

import dev.holdpoint.api.Credentials;
import dev.holdpoint.config.SignInSettings;
import dev.holdpoint.thread.Caller;
import dev.holdpoint.thread.Membership;
import dev.holdpoint.thread.Owner;
import dev.holdpoint.thread.RequestException;
import dev.holdpoint.thread.Trace;
import java.util.Optional;
import java.util.function.Function;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Authenticates a request from its headers. */
public final class SignIn {
    private static final Pattern BEARER = Pattern.compile("(?i)bearer\\s+(.*)");
    private static final int MAX_USER_LENGTH = 512;

    private final SignInSettings settings;
    private final ApiKeys keys;
    private final Visitors visitors;
    private final Optional<Jwts> tokens;

    public SignIn(SignInSettings settings, Visitors visitors) {
        this.visitors = visitors;
        this.settings = settings;
        this.keys = new ApiKeys(settings.keys());
        this.tokens = settings.jwt().map(Jwts::new);
    }

    /** Whether anyone who can reach the port is allowed in. */
    public boolean isOpen() {
        return !settings.isRequired() && !settings.hosted();
    }

    /** Whether the request is from a visitor. A wrong key or token is rejected, never treated as a visitor. */
    public boolean isVisit(Function<String, Optional<String>> headers) {
        return !visitors.agents().isEmpty()
                && headers.apply("Authorization").isEmpty()
                && headers.apply("api-key").isEmpty();
    }

    public Caller visitorOf(String secret, String address, Trace trace) {
        return visitors.callerOf(secret, address, trace);
    }

    public Caller callerOf(Function<String, Optional<String>> headers, Trace trace) {
        Identity identity = settings.isRequired() ? identify(headers) : Identity.ANONYMOUS;
        String user = headers.apply("x-agent-user-id")
                .or(() -> headers.apply("x-agent-user-isolation-key"))
                .orElse("");
        if (user.length() > MAX_USER_LENGTH)
            throw RequestException.invalid(
                    "x-agent-user-id",
                    "x-agent-user-id is over its length limit of " + MAX_USER_LENGTH + " characters.");
        var credentials = new Credentials(
                identity.principal().startsWith(Jwts.PRINCIPAL) ? bearer(headers) : Optional.empty(),
                headers.apply("x-agent-foundry-call-id").filter(id -> settings.hosted() && id.matches("[!-~]+")));
        // Trust the user header only behind Foundry's gateway. A caller with their own key could have forged it.
        if (settings.hosted() && !settings.isRequired() && !user.isEmpty())
            return new Caller(
                    new Owner("foundry:" + user, ""),
                    user,
                    Caller.Role.USER,
                    Membership.NONE,
                    trace,
                    credentials,
                    null);
        return new Caller(
                new Owner(identity.principal(), user),
                identity.name(),
                identity.role(),
                identity.membership(),
                trace,
                credentials,
                null);
    }

    private static Optional<String> bearer(Function<String, Optional<String>> headers) {
        return headers.apply("Authorization")
                .map(BEARER::matcher)
                .filter(Matcher::matches)
                .map(found -> found.group(1));
    }

    private Identity identify(Function<String, Optional<String>> headers) {
        Optional<String> bearer = bearer(headers);
        Optional<String> key = headers.apply("api-key");
        if (bearer.isEmpty() && key.isEmpty())
            throw Identity.refused("Sign in: send a key or token as Authorization: Bearer, or a key as api-key.");
        return key.flatMap(keys::find)
                .or(() -> bearer.flatMap(keys::find))
                .or(() -> bearer.flatMap(token -> tokens.flatMap(issued -> issued.find(token))))
                .orElseThrow(() -> Identity.refused("That key or token is not known here."));
    }
}
