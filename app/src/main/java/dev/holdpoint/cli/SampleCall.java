package dev.holdpoint.cli;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.holdpoint.api.ToolRun;
import dev.holdpoint.approval.Subject;
import dev.holdpoint.config.SettingException;
import dev.holdpoint.json.Json;
import dev.holdpoint.registry.AgentRegistry;
import dev.holdpoint.rules.Names;
import picocli.CommandLine;

/** The options of {@code check} that describe a call or a question to try against the approval rules. */
final class SampleCall {
    @CommandLine.Option(names = "--call", paramLabel = "TOOL", description = "The tool that is called.")
    private String tool = "";

    @CommandLine.Option(names = "--args", paramLabel = "JSON", description = "The call's arguments.")
    private String args = "{}";

    @CommandLine.Option(names = "--agent", paramLabel = "NAME", description = "The agent that calls or asks.")
    private String agent = "";

    @CommandLine.Option(names = "--owner", paramLabel = "NAME", description = "A key's name, or a principal.")
    private String owner = "";

    @CommandLine.Option(
            names = "--type",
            paramLabel = "TYPE",
            description = "The question's type. Default with --call: " + ToolRun.APPROVAL + ".")
    private String type = "";

    @CommandLine.Option(names = "--payload", paramLabel = "JSON", description = "The question's payload.")
    private String payload = "";

    @CommandLine.Option(names = "--state", paramLabel = "JSON", description = "The run's state.")
    private String state = "{}";

    Subject subject(AgentRegistry agents) {
        if (tool.isEmpty() && type.isEmpty())
            throw new SettingException("Name a tool with --call, or a question's type with --type.");
        if (!agent.isEmpty() && agents.find(agent).isEmpty())
            throw new SettingException("--agent names " + agent + ", which is not an agent. The agents are: "
                    + String.join(", ", agents.names()) + ".");
        ObjectNode arguments = object("--args", args);
        return new Subject(
                agents.canonicalName(agent),
                type.isEmpty() ? ToolRun.APPROVAL : type,
                tool,
                arguments,
                payload.isEmpty() ? defaultPayload(arguments) : object("--payload", payload),
                object("--state", state),
                Names.principal(owner));
    }

    private ObjectNode defaultPayload(ObjectNode arguments) {
        return tool.isEmpty()
                ? Json.object()
                : (ObjectNode) Json.tree(new ToolRun.Call("", tool, Json.text(arguments)));
    }

    private static ObjectNode object(String option, String text) {
        return (ObjectNode) Json.parse(text)
                .filter(JsonNode::isObject)
                .orElseThrow(() -> new SettingException(option + " must be a JSON object, such as '{\"amount\": 5}'."));
    }
}
