package dev.holdpoint.toolagent;

/** A tool's failure. The message is sent to the model and stored, so it must contain no secret. */
public class ToolException extends RuntimeException {
    public ToolException(String message) {
        super(message);
    }

    /** The call was not made. It is retried after the user visits the link or, if the link is empty, returns. */
    public static final class NeedsPerson extends ToolException {
        private final String link;

        public NeedsPerson(String link) {
            super("The tool is waiting for its user.");
            this.link = link;
        }

        public String link() {
            return link;
        }
    }
}
