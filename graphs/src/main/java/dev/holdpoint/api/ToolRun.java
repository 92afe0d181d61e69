package dev.holdpoint.api;

/**
 * A finished tool call.
 *
 * @param result the text that the model received
 */
public record ToolRun(Call call, String result, boolean failed) {
    /** The type of the question that asks for approval of a {@link Call}. */
    public static final String APPROVAL = "tool_approval";

    /** The type of the question that asks a user to authorize a tool at the payload's {@code consent_link}. */
    public static final String CONSENT = "tool_consent";

    /** The type of the question that a tool asks in the middle of a call, with a form. */
    public static final String INPUT = "tool_input";

    /** The arguments are JSON text. */
    public record Call(String serverLabel, String name, String arguments) {}
}
