package dev.holdpoint.tools;

import dev.holdpoint.api.Credentials;
import dev.holdpoint.toolagent.ServerTool;
import dev.holdpoint.toolagent.ToolException;
import dev.holdpoint.toolagent.Toolbox;
import java.util.List;

/** Redacts the operator's secrets from tool results and errors, since a server may quote the request in its reply. */
public final class Scrubbed implements Toolbox {
    /** A shorter secret is not redacted, because it is too likely to occur in ordinary text. */
    private static final int MIN_SECRET_LENGTH = 6;

    private final Toolbox toolbox;
    private final List<String> secrets;

    public Scrubbed(Toolbox toolbox, List<String> secrets) {
        this.toolbox = toolbox;
        this.secrets = List.copyOf(secrets);
    }

    @Override
    public List<ServerTool> tools(Credentials credentials) throws InterruptedException {
        try {
            return toolbox.tools(credentials).stream().map(this::scrubbed).toList();
        } catch (ToolException e) {
            throw scrubbed(e);
        }
    }

    private ServerTool scrubbed(ServerTool tool) {
        if (!(tool.work() instanceof ServerTool.Action action)) return tool;
        ServerTool.Action safe = (arguments, key, credentials) -> {
            try {
                return scrubbed(action.call(arguments, key, credentials));
            } catch (ToolException e) {
                throw scrubbed(e);
            }
        };
        return new ServerTool(
                tool.label(),
                tool.spec(),
                tool.needsApproval(),
                tool.repeatable(),
                new TargetedAction(action::target, safe));
    }

    private ToolException scrubbed(ToolException failure) {
        return failure instanceof ToolException.NeedsPerson waiting
                ? new ToolException.NeedsPerson(without(secrets, waiting.link()))
                : new ToolException(scrubbed(String.valueOf(failure.getMessage())));
    }

    private String scrubbed(String text) {
        return without(secrets, text);
    }

    static String without(List<String> secrets, String text) {
        String safe = text;
        for (String secret : secrets) {
            if (secret.length() >= MIN_SECRET_LENGTH) safe = safe.replace(secret, "***");
        }
        return safe;
    }
}
