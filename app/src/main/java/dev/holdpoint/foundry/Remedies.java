package dev.holdpoint.foundry;

import com.fasterxml.jackson.databind.JsonNode;
import java.util.Locale;

/** Turns Foundry's errors into advice on what to do next. */
final class Remedies {
    private Remedies() {}

    static FoundryException of(Project.Reply reply, Project.Request request, String name) {
        String answered = "Foundry answered " + reply.status() + (reply.code().isEmpty() ? "" : " " + reply.code())
                + " for " + name + (reply.said().isEmpty() ? "." : ": " + reply.said());
        return new FoundryException(answered + "\n" + remedy(reply, request, name));
    }

    static FoundryException ofFailedVersion(JsonNode error, String name) {
        String code = error.path("code").asText("no code");
        String remedy = code.contains("image") || code.contains("pull")
                ? "Check that the image exists and is built for linux/amd64, and that the project's identity has AcrPull on its registry."
                : "Read the version's log in the Foundry portal. `holdpoint doctor`, with the same settings, finds most faults.";
        return new FoundryException(name + " did not start (" + code + "). "
                + error.path("message").asText().replaceAll("\\p{Cntrl}+", " ") + "\n" + remedy);
    }

    private static String remedy(Project.Reply reply, Project.Request request, String name) {
        boolean legacy = request.api().equals(RegistrationKind.Api.CONTAINER_APPS);
        String retired =
                "The kind container_app has left Foundry's current API, and may be gone from this project. Register again with --kind hosted or --kind a2a.";
        if (reply.said().toLowerCase(Locale.ROOT).contains("kind mismatch")) {
            return "An agent of another kind has this name. Remove it with `holdpoint unregister --name " + name
                    + "`, or choose another --name.";
        }
        if (reply.code().equals("preview_feature_required"))
            return legacy
                    ? retired
                    : "This project does not offer the preview that this kind needs. Choose another --kind.";
        // Azure answers a missing role with 401 too, and signing in again does not help then.
        if (reply.status() == 403 || reply.code().equals("PermissionDenied"))
            return "You need the role Foundry User on the project, or Foundry Project Manager for a hosted agent. Owner and Contributor are not enough, and a new role takes some minutes to apply.";
        return switch (reply.status()) {
            case 401 ->
                "Sign in again with `az login`. A token in --token-file must be fresh, and for https://ai.azure.com.";
            case 404 ->
                "Check --project, which looks like https://ACCOUNT.services.ai.azure.com/api/projects/PROJECT."
                        + (legacy ? " " + retired : "");
            case 409 -> "Somebody else changed this agent at the same moment. Run the command again.";
            case 400, 422 ->
                !legacy
                        ? "--dry-run shows what was sent."
                        : String.valueOf(request.body()).contains("AzureAIAgentService")
                                ? "Foundry's API knows no protocol AzureAIAgentService. Leave --protocol out. "
                                        + retired
                                : retired;
            default ->
                legacy && reply.status() == 500
                        ? "Give the project's identity the role Container Apps Contributor on the app. " + retired
                        : "Try again later.";
        };
    }
}
