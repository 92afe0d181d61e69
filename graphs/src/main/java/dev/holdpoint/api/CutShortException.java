package dev.holdpoint.api;

/** The model began a reply, and a content filter or the length limit ended it. */
public final class CutShortException extends RunFailure {
    public static final String FILTERED = "content_filter";
    public static final String LENGTH = "max_output_tokens";

    private static final int QUOTED = 500;

    private final String partialText;
    private final Usage usage;

    public CutShortException(Model.Reply reply) {
        this(
                reply.finish() == Model.Finish.FILTERED ? FILTERED : LENGTH,
                reply.finish() == Model.Finish.FILTERED
                        ? "The model's content filter stopped its reply."
                        : "The model's reply was cut off at its length limit.",
                reply.message().text(),
                reply.usage());
    }

    private CutShortException(String code, String message, String partialText, Usage usage) {
        super(code, message);
        this.partialText = partialText;
        this.usage = usage;
    }

    /** For a {@link Model} to throw when the model refuses to answer. It is treated as a filtered reply. */
    public static CutShortException refusal(String words, Usage usage) {
        return new CutShortException(
                FILTERED, "The model refused: \"" + Text.shorten(words, QUOTED) + "\"", words, usage);
    }

    public String partialText() {
        return partialText;
    }

    /** The tokens that the incomplete reply used. */
    public Usage usage() {
        return usage;
    }
}
