package dev.holdpoint.auth;

import static java.util.Objects.requireNonNullElse;

import com.fasterxml.jackson.databind.JsonNode;
import com.nimbusds.jwt.JWTClaimsSet;
import com.nimbusds.jwt.SignedJWT;
import dev.holdpoint.config.SignInSettings;
import dev.holdpoint.json.Json;
import dev.holdpoint.run.data.Caller;
import dev.holdpoint.run.data.Refusal;
import java.text.ParseException;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Reads who a token stands for, in the claims of Entra's v1 and v2 tokens or of plain OIDC. */
final class Jwts {
    static final String PRINCIPAL = "jwt:";

    private final List<Issuer> issuers;
    private final Set<String> clients;

    Jwts(SignInSettings.Jwt settings) {
        this.issuers = settings.issuers().stream()
                .map(address -> new Issuer(address, settings.audiences()))
                .toList();
        this.clients = settings.clients();
    }

    /** Empty if the text is no signed token at all. */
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

    private Identity identity(JWTClaimsSet claims) {
        if (!clients.isEmpty()
                && first(claims, "azp", "appid", "client_id")
                        .filter(clients::contains)
                        .isEmpty()) {
            throw new Refusal(
                    Refusal.Kind.FORBIDDEN,
                    "client_not_allowed",
                    "",
                    "The calling application is not in HOLDPOINT_JWT_CLIENTS.");
        }
        // Entra gives one person a different sub in each application, and they could approve their own request through
        // another.
        String id = first(claims, "oid")
                .map(object -> first(claims, "tid").orElse(claims.getIssuer()) + "#" + object)
                .or(() -> first(claims, "sub").map(subject -> claims.getIssuer() + "#" + subject))
                .orElseThrow(() -> Identity.refused("The token names no subject."));
        return new Identity(
                PRINCIPAL + id,
                first(claims, "preferred_username", "upn", "unique_name", "email", "name", "oid", "sub")
                        .orElseThrow(),
                role(claims.getClaim("roles")));
    }

    private static Caller.Role role(@Nullable Object claim) {
        JsonNode roles = Json.tree(claim);
        List<String> held = (roles.isArray() ? roles.valueStream() : Stream.of(roles))
                .map(JsonNode::asText)
                .toList();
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
