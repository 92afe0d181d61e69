package dev.holdpoint.http.slack;

import com.fasterxml.jackson.databind.JsonNode;
import dev.holdpoint.api.Credentials;
import dev.holdpoint.auth.SignIn;
import dev.holdpoint.config.ChatSettings;
import dev.holdpoint.config.SignInSettings;
import dev.holdpoint.thread.Caller;
import dev.holdpoint.thread.Owner;
import dev.holdpoint.thread.RequestException;
import dev.holdpoint.thread.Trace;
import java.util.Optional;

/** Turns the member of Slack who clicked into the caller that they are when they sign in. */
record Members(ChatSettings.Slack settings, SignIn signIn, IssuerNames issuers) {
    Caller callerOf(JsonNode interaction, Trace trace) {
        JsonNode user = interaction.path("user");
        String workspace = interaction.at("/team/id").asText();
        // In a shared channel, the member's own workspace can differ from the message's.
        if (!settings.workspaces().contains(workspace)
                || !settings.workspaces().contains(user.path("team_id").asText(workspace)))
            throw forbidden("Your workspace is not in HOLDPOINT_SLACK_WORKSPACE.");
        String member = user.path("id").asText();
        return switch (settings.users().get(member)) {
            case null ->
                throw forbidden("Your member id, " + member
                        + ", is not in HOLDPOINT_SLACK_USERS. Ask the operator to add it, or answer in the inbox.");
            // Signing in with the key gives exactly the principal, role and groups that the inbox sees.
            case ChatSettings.Person.WithKey(SignInSettings.Key key) ->
                signIn.callerOf(
                        header -> Optional.of(key.secret().reveal()).filter(_ -> header.equals("api-key")), trace);
            case ChatSettings.Person.WithToken person ->
                new Caller(
                        new Owner(principalOf(person), ""),
                        user.path("username").asText(member),
                        person.role(),
                        person.membership(),
                        trace,
                        Credentials.NONE,
                        null);
        };
    }

    private String principalOf(ChatSettings.Person.WithToken person) {
        String authority = person.authority();
        return "jwt:" + (authority.contains("://") ? issuers.of(authority) : authority) + "#" + person.id();
    }

    private static RequestException forbidden(String message) {
        return new RequestException(RequestException.Kind.FORBIDDEN, "unknown_member", "", message);
    }
}
