package dev.holdpoint.toolagent;

/** A tool's failure, in words for the model. They are stored, so they must hold no secret. */
public class ToolException extends RuntimeException {
    public ToolException(String message) {
        super(message);
    }

    /** The call was not made, and can be once the person has visited the link or, with none, has come back. */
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
