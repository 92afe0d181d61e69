package dev.holdpoint.foundry;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import com.fasterxml.jackson.databind.node.TextNode;
import dev.holdpoint.api.Agent;
import dev.holdpoint.api.Text;
import dev.holdpoint.json.Json;
import java.time.Duration;
import java.util.Collections;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.function.Consumer;
import java.util.regex.Pattern;

/** Creates, updates and deletes Foundry agents, and prints the progress. */
public record Registrar(Project project, Consumer<String> out, Duration timeout, Pause pause, boolean dryRun) {
    public static final Pattern NAME = Pattern.compile("[a-zA-Z0-9]([a-zA-Z0-9-]{0,61}[a-zA-Z0-9])?");

    private static final Duration MAX_BACKOFF = Duration.ofMinutes(1);
    private static final Duration POLL_INTERVAL = Duration.ofSeconds(2);
    private static final int MAX_RETRIES = 3;
    private static final int MAX_DESCRIPTION_LENGTH = 511;
    private static final Pattern SECRET_NAME =
            Pattern.compile("(?i).*(KEY|SECRET|PASSWORD|TOKEN|CONNECTION|REDIS_URL|WEBHOOK|HEADERS).*");

    public interface Pause {
        void of(Duration time) throws InterruptedException;
    }

    /** Foundry allows no underscore in a name. */
    public static String nameFor(Agent agent) {
        return agent.name().replace('_', '-').replaceFirst("-+$", "");
    }

    /** Creates the agent, or a new version if it exists. Foundry does both with the same call. */
    public void register(Agent agent, String name, RegistrationKind registration) throws InterruptedException {
        ObjectNode body = Json.object()
                .put("description", Text.shorten(agent.description(), MAX_DESCRIPTION_LENGTH))
                .set("definition", registration.definition(agent, name));
        var request = new Project.Request("POST", name + "/versions", registration.api(), body);
        if (dryRun) {
            show(request);
            return;
        }
        JsonNode created = require(request, name);
        String version = created.path("version").asText();
        if (!version.matches("[\\w.-]+"))
            throw new FoundryException(
                    "What answered at --project gave no version, so it may not be a Foundry project.");
        if (registration instanceof RegistrationKind.Hosted) awaitActive(name, version, created);
        out.accept("Registered " + agent.name() + " as " + name + ", version " + version + ".");
    }

    public void unregister(String name, RegistrationKind.Api api) throws InterruptedException {
        var request = new Project.Request(
                "DELETE", name + (api.equals(RegistrationKind.Api.CONTAINER_APPS) ? "" : "?force=true"), api, null);
        if (dryRun) {
            show(request);
            return;
        }
        Project.Reply reply = send(request);
        if (reply.status() / 100 != 2 && reply.status() != 404) throw Remedies.of(reply, request, name);
        out.accept(reply.status() == 404 ? name + " is not in this project." : "Removed " + name + ".");
    }

    private void awaitActive(String name, String version, JsonNode created) throws InterruptedException {
        var poll = new Project.Request("GET", name + "/versions/" + version, RegistrationKind.Api.V1, null);
        JsonNode state = created;
        for (Duration waited = Duration.ZERO; ; waited = waited.plus(POLL_INTERVAL)) {
            String status = state.path("status").asText("creating").toLowerCase(Locale.ROOT);
            if (status.equals("active")) return;
            if (status.equals("failed")) throw Remedies.ofFailedVersion(state.path("error"), name);
            if (status.startsWith("delet"))
                throw new FoundryException(name + " was deleted while it started. Run the command again.");
            if (waited.compareTo(timeout) >= 0)
                throw new FoundryException(name + " is still " + status + " after " + waited.toSeconds()
                        + " s. Foundry goes on with it: run the command again to keep waiting.");
            if (waited.toSeconds() % 10 == 0)
                out.accept(name + ", version " + version + ", is " + status + " (" + waited.toSeconds() + " s).");
            pause.of(POLL_INTERVAL);
            state = require(poll, name);
        }
    }

    private JsonNode require(Project.Request request, String name) throws InterruptedException {
        Project.Reply reply = send(request);
        if (reply.status() / 100 != 2) throw Remedies.of(reply, request, name);
        return reply.body();
    }

    /** Retries temporary failures. Foundry answers 500 until its role on a Container App has propagated. */
    private Project.Reply send(Project.Request request) throws InterruptedException {
        Duration waited = Duration.ZERO;
        for (int attempt = 0; ; attempt++) {
            Project.Reply reply = project.send(request);
            boolean awaitingRole = reply.status() == 500 && request.api().equals(RegistrationKind.Api.CONTAINER_APPS);
            boolean temporary = (reply.status() == 429 || reply.status() >= 500) && attempt < MAX_RETRIES;
            Duration next = Collections.min(List.of(Duration.ofSeconds(1L << Math.min(attempt, 6)), MAX_BACKOFF));
            if (!(awaitingRole || temporary) || waited.plus(next).compareTo(timeout) > 0) return reply;
            out.accept("Foundry answered " + reply.status()
                    + (awaitingRole ? ", as it does until its role on the app has propagated" : "")
                    + ". Trying again in " + next.toSeconds() + " s.");
            pause.of(next);
            waited = waited.plus(next);
        }
    }

    private void show(Project.Request request) {
        out.accept(request.method() + " " + project.urlOf(request));
        request.api().feature().ifPresent(feature -> out.accept("Foundry-Features: " + feature));
        if (request.body() == null) return;
        ObjectNode shown = request.body().deepCopy();
        for (Map.Entry<String, JsonNode> variable :
                shown.path("definition").path("environment_variables").properties()) {
            if (SECRET_NAME.matcher(variable.getKey()).matches()
                    && !variable.getValue().asText().startsWith("${{")) variable.setValue(TextNode.valueOf("***"));
        }
        out.accept(shown.toPrettyString());
    }
}
