package dev.holdpoint.api;

import java.util.Optional;

/**
 * What a request carried that lets a tool act for its user.
 *
 * @param userToken the token that they signed in with
 * @param foundryCall Foundry's id of the call, which its own services want back
 */
public record Credentials(Optional<String> userToken, Optional<String> foundryCall) {
    public static final Credentials NONE = new Credentials(Optional.empty(), Optional.empty());

    @Override
    public String toString() {
        return "Credentials";
    }
}
