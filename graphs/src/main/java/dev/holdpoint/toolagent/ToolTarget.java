package dev.holdpoint.toolagent;

import dev.holdpoint.json.Digests;

/** Where a tool call goes. An approval covers one target, so a call whose target changes needs a new approval. */
public final class ToolTarget {
    /** For a tool that is fully identified by its name, such as a Java method. */
    public static final ToolTarget NONE = new ToolTarget("", "");

    private final String description;
    private final String fingerprint;

    /**
     * @param description shown to the approver, such as {@code POST https://shop.example/refunds}; must hold no secret
     * @param exact everything that determines where the call goes; may hold a secret, since only its digest is kept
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
