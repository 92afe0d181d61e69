package dev.holdpoint.api;

import java.util.Optional;

/**
 * The request's credentials, which let a tool act on behalf of the user.
 *
 * @param userToken the token that the user signed in with
 * @param foundryCall Foundry's id for the request, which must be passed on to Foundry's own services
 */
public record Credentials(Optional<String> userToken, Optional<String> foundryCall) {
    public static final Credentials NONE = new Credentials(Optional.empty(), Optional.empty());

    @Override
    public String toString() {
        return "Credentials";
    }
}
