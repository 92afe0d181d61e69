package dev.holdpoint.auth;

import static java.util.Objects.requireNonNullElse;

import com.fasterxml.jackson.databind.JsonNode;
import com.nimbusds.jwt.JWTClaimsSet;
import com.nimbusds.jwt.SignedJWT;
import dev.holdpoint.config.SignInSettings;
import dev.holdpoint.json.Json;
import dev.holdpoint.thread.Caller;
import dev.holdpoint.thread.Membership;
import dev.holdpoint.thread.RequestException;
import java.text.ParseException;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Verifies a JWT and reads the identity from its claims: Entra v1, Entra v2 or plain OIDC. */
final class Jwts {
    static final String PRINCIPAL = "jwt:";

    private static final Logger LOG = LoggerFactory.getLogger(Jwts.class);

    /** Entra's issuers of v1 and v2 tokens: in the public cloud, in the sovereign ones, and for external tenants. */
    private static final Pattern ENTRA = Pattern.compile("(?i)https://([\\w-]+\\.)+("
            + "microsoftonline\\.(com|us|de|cn)|chinacloudapi\\.cn|sovcloud-identity\\.(fr|de|sg)|ciamlogin\\.com)(:443)?/.*"
            + "|https://((sts|login)\\.(windows|usgovcloudapi)\\.net|login\\.microsoft\\.com)(:443)?/.*");

    private final List<Issuer> issuers;
    private final Set<String> clients;
    private final AtomicBoolean warnedOfOverage = new AtomicBoolean();

    Jwts(SignInSettings.Jwt settings) {
        this.issuers = settings.issuers().stream()
                .map(address -> new Issuer(address, settings.audiences()))
                .toList();
        this.clients = settings.clients();
    }

    /** Empty if the text is not a signed JWT. Throws if it is a JWT that fails verification. */
    Optional<Identity> find(String presented) {
        try {
            SignedJWT token = SignedJWT.parse(presented);
            String named = requireNonNullElse(token.getJWTClaimsSet().getIssuer(), "");
            Issuer issuer = issuers.stream()
                    .filter(known -> known.isNamed(named))
                    .findFirst()
                    .orElseThrow(() -> Identity.refused("The token's issuer is not HOLDPOINT_JWT_ISSUER."));
            return Optional.of(identity(issuer.verify(token)));
        } catch (ParseException e) {
            return Optional.empty();
        }
    }

    /** The claims must have been verified. */
    Identity identity(JWTClaimsSet claims) {
        if (!clients.isEmpty()
                && first(claims, "azp", "appid", "client_id")
                        .filter(clients::contains)
                        .isEmpty()) {
            throw new RequestException(
                    RequestException.Kind.FORBIDDEN,
                    "client_not_allowed",
                    "",
                    "The calling application is not in HOLDPOINT_JWT_CLIENTS.");
        }
        // Entra gives any application in the tenant a token for any API, without consent. Such a token, like an ID
        // token, has neither a scope nor a role.
        if (clients.isEmpty()
                && ENTRA.matcher(claims.getIssuer()).matches()
                && first(claims, "scp").isEmpty()
                && texts(claims, "roles").isEmpty()) {
            throw new RequestException(
                    RequestException.Kind.FORBIDDEN,
                    "client_not_allowed",
                    "",
                    "The Entra token has no scope (scp) and no role. Ask for one of this API's scopes, assign the calling"
                            + " application an app role, or list it in HOLDPOINT_JWT_CLIENTS.");
        }
        // Prefer oid: Entra's sub differs per application, so a person could approve their own request via another.
        String id = first(claims, "oid")
                .map(object -> first(claims, "tid").orElse(claims.getIssuer()) + "#" + object)
                .or(() -> first(claims, "sub").map(subject -> claims.getIssuer() + "#" + subject))
                .orElseThrow(() -> Identity.refused("The token names no subject."));
        return new Identity(
                PRINCIPAL + id,
                first(claims, "preferred_username", "upn", "unique_name", "email", "name", "oid", "sub")
                        .orElseThrow(),
                role(texts(claims, "roles")),
                membership(claims));
    }

    private Membership membership(JWTClaimsSet claims) {
        if (hasGroupOverage(claims) && !warnedOfOverage.getAndSet(true)) {
            LOG.warn("A token came without its groups, because its user is in too many (Entra's group overage)."
                    + " Approval rules know such a person only by their roles, oid and sub. Name app roles in the"
                    + " rules, or have Entra send only the groups assigned to the application. This is logged once.");
        }
        return new Membership(
                first(claims, "oid").orElse(""),
                first(claims, "sub").orElse(""),
                Stream.concat(texts(claims, "groups").stream(), texts(claims, "roles").stream())
                        .toList());
    }

    private static boolean hasGroupOverage(JWTClaimsSet claims) {
        return Json.tree(claims.getClaim("_claim_names")).has("groups")
                || Json.tree(claims.getClaim("hasgroups")).asBoolean();
    }

    /** A claim that is an array of strings, or a single string. */
    private static List<String> texts(JWTClaimsSet claims, String name) {
        JsonNode claim = Json.tree(claims.getClaim(name));
        return (claim.isArray() ? claim.valueStream() : Stream.of(claim))
                .filter(JsonNode::isTextual)
                .map(JsonNode::asText)
                .filter(text -> !text.isBlank())
                .toList();
    }

    private static Caller.Role role(List<String> held) {
        return Stream.of(Caller.Role.ADMIN, Caller.Role.APPROVER)
                .filter(role -> held.stream().anyMatch(role.name()::equalsIgnoreCase))
                .findFirst()
                .orElse(Caller.Role.USER);
    }

    private static Optional<String> first(JWTClaimsSet claims, String... names) {
        return Arrays.stream(names)
                .flatMap(name -> claims.getClaim(name) instanceof String text && !text.isBlank()
                        ? Stream.of(text)
                        : Stream.empty())
                .findFirst();
    }
}
