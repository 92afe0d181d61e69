package dev.holdpoint.api;

/**
 * A tool call that has ended.
 *
 * @param result what the model was told
 */
public record ToolRun(Call call, String result, boolean failed) {
    /** The type of the question that holds a {@link Call} for approval. */
    public static final String APPROVAL = "tool_approval";

    /** The type of the question whose payload has a {@code consent_link}, at which a person lets a tool act for them. */
    public static final String CONSENT = "tool_consent";

    /** The arguments are JSON text. */
    public record Call(String serverLabel, String name, String arguments) {}
}
