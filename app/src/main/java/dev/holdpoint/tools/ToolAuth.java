package dev.holdpoint.tools;

import dev.holdpoint.api.Credentials;
import dev.holdpoint.azure.Tokens;
import dev.holdpoint.config.Secret;
import dev.holdpoint.toolagent.ToolException;
import java.net.URI;
import java.time.InstantSource;
import java.util.Map;
import java.util.TreeMap;

/** Supplies the authentication headers of a tool's requests. */
@FunctionalInterface
public interface ToolAuth {
    Map<String, String> headers(Credentials credentials) throws InterruptedException;

    static ToolAuth fixed(Map<String, String> headers) {
        return _ -> headers;
    }

    static ToolAuth managedIdentity(Tokens tokens, String audience) {
        return _ -> {
            try {
                return bearer(tokens.bearer(scopeOf(audience)));
            } catch (Tokens.SignInException e) {
                throw new ToolException(String.valueOf(e.getMessage()));
            }
        };
    }

    /** The headers that a Foundry toolbox requires. */
    static ToolAuth foundry(Tokens tokens) {
        return managedIdentity(tokens, Tokens.FOUNDRY_SCOPE)
                .and(fixed(Map.of("Foundry-Features", "Toolboxes=V1Preview")))
                .and(credentials -> credentials
                        .foundryCall()
                        .map(id -> Map.of("x-agent-foundry-call-id", id))
                        .orElse(Map.of()));
    }

    static ToolAuth onBehalfOf(URI tokenUrl, String clientId, Secret clientSecret, String audience) {
        var tokens = new OnBehalfOfTokens(tokenUrl, clientId, clientSecret, scopeOf(audience), InstantSource.system());
        return credentials ->
                bearer(tokens.forUser(credentials.userToken().orElseThrow(() -> new ToolException.NeedsPerson(""))));
    }

    default ToolAuth and(ToolAuth more) {
        return credentials -> {
            var all = new TreeMap<String, String>(String.CASE_INSENSITIVE_ORDER);
            all.putAll(headers(credentials));
            all.putAll(more.headers(credentials));
            return all;
        };
    }

    private static String scopeOf(String audience) {
        return audience.endsWith("/.default") ? audience : audience.replaceFirst("/$", "") + "/.default";
    }

    private static Map<String, String> bearer(String token) {
        return Map.of("Authorization", "Bearer " + token);
    }
}
