package dev.holdpoint.toolagent;

import dev.holdpoint.json.Digests;

/** Where a tool call goes. An approval holds for one target, so a call whose target has changed is put to a person again. */
public final class ToolTarget {
    /** For a tool that its name identifies, such as a Java method. */
    public static final ToolTarget NONE = new ToolTarget("", "");

    private final String description;
    private final String fingerprint;

    /**
     * @param description shown to the person, such as {@code POST https://shop.example/refunds}. It must hold no secret
     * @param exact all that decides where the call goes. Only its digest is kept, so it may hold one
     */
    public ToolTarget(String description, String exact) {
        this.description = description;
        this.fingerprint = Digests.of(exact).substring(0, 32);
    }

    public String description() {
        return description;
    }

    public String fingerprint() {
        return fingerprint;
    }
}
