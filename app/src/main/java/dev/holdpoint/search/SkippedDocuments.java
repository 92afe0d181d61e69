package dev.holdpoint.search;

import java.io.IOException;
import java.util.ArrayList;
import java.util.List;

/** Reads a source as indexing does, but keeps only why documents would be skipped. */
final class SkippedDocuments implements DocumentSource.Visitor {
    private final List<String> reasons = new ArrayList<>();

    private SkippedDocuments() {}

    /** Each entry is a name and its reason. */
    static List<String> in(DocumentSource source) throws InterruptedException {
        var visitor = new SkippedDocuments();
        try {
            source.visit(visitor);
        } catch (IOException e) {
            visitor.skipped(source.name(), DocumentSource.why(e), false);
        }
        return visitor.reasons;
    }

    @Override
    public void found(Document document) {
        try {
            document.passages(_ -> {});
        } catch (IOException | RuntimeException | StackOverflowError | LinkageError e) {
            skipped(document.name(), DocumentSource.why(e), false);
        }
    }

    @Override
    public void skipped(String name, String why, boolean temporary) {
        reasons.add(name + ": " + why);
    }
}
