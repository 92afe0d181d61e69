package dev.holdpoint.api;

/** The model began a reply, and a content filter or the length limit ended it. */
public final class CutShortException extends RunFailure {
    public static final String FILTERED = "content_filter";
    public static final String LENGTH = "max_output_tokens";

    private final String partialText;

    public CutShortException(Model.Reply reply) {
        boolean filtered = reply.finish() == Model.Finish.FILTERED;
        super(
                filtered ? FILTERED : LENGTH,
                filtered
                        ? "The model's content filter stopped its reply."
                        : "The model's reply was cut off at its length limit.");
        this.partialText = reply.message().text();
    }

    public String partialText() {
        return partialText;
    }
}
