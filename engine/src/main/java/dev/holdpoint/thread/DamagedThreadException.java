package dev.holdpoint.thread;

/** A document that a thread must have is missing, or does not decode. The message quotes none of its content. */
public final class DamagedThreadException extends IllegalStateException {
    private final String thread;
    private final String document;

    public DamagedThreadException(String thread, String document) {
        super("The thread " + new ThreadId(thread) + " is damaged: its document " + document
                + " is missing or cannot be read.");
        this.thread = thread;
        this.document = document;
    }

    public ThreadId thread() {
        return new ThreadId(thread);
    }

    public String document() {
        return document;
    }
}
