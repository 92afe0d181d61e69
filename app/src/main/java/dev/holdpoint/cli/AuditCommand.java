package dev.holdpoint.cli;

import dev.holdpoint.audit.ExportVerifier;
import dev.holdpoint.audit.Verdict;
import dev.holdpoint.json.Json;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.AccessDeniedException;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import picocli.CommandLine;

@CommandLine.Command(name = "audit", description = "Work with an export of the audit log.")
final class AuditCommand {
    private static final int BROKEN = 1;
    private static final int UNREADABLE = 2;

    private final Terminal terminal;

    AuditCommand(Terminal terminal) {
        this.terminal = terminal;
    }

    @CommandLine.Command(
            name = "verify",
            description =
                    "Check a file from /audit?format=jsonl. Exits with 0 if it is intact, 1 if it is not, and 2 if it cannot be read.")
    int verify(@CommandLine.Parameters(paramLabel = "FILE", description = "The export.") Path file) {
        return switch (read(file)) {
            case Verdict.Intact intact -> {
                describe(intact);
                yield 0;
            }
            case Verdict.Broken(long line, String problem) -> {
                say("Not intact: " + file + ", line " + line + ". " + problem);
                yield BROKEN;
            }
            case Verdict.Unreadable(String problem) -> {
                terminal.err().println(Terminal.harmless("holdpoint: Cannot verify " + file + ". " + problem));
                yield UNREADABLE;
            }
        };
    }

    private static Verdict read(Path file) {
        try (InputStream in = Files.newInputStream(file)) {
            return ExportVerifier.verify(in);
        } catch (NoSuchFileException _) {
            return new Verdict.Unreadable("There is no such file.");
        } catch (AccessDeniedException _) {
            return new Verdict.Unreadable("Permission to read it is denied.");
        } catch (IOException e) {
            return new Verdict.Unreadable("It cannot be read: " + e.getMessage() + ".");
        }
    }

    private void describe(Verdict.Intact export) {
        boolean partial = !export.filter().isEmpty();
        say((partial ? "Intact, but partial: " : "Intact: ") + export.entries()
                + (export.entries() == 1 ? " entry" : " entries") + ", seq " + export.firstSeq() + " to "
                + export.lastSeq()
                + ", " + export.erased() + " erased.");
        if (partial)
            say("The export was filtered by " + Json.text(export.filter())
                    + ". It cannot show that the log has no other such entries.");
        else if (export.firstSeq() > 1) say("The log no longer had the entries before seq " + export.firstSeq() + ".");
        if (export.firstSeq() > 1) say("Follows hash: " + export.prevHash());
        say("Last hash: " + export.lastHash());
    }

    private void say(String line) {
        terminal.say(Terminal.harmless(line));
    }
}
