package dev.holdpoint.cli;

import static java.util.Objects.requireNonNull;

import dev.holdpoint.backup.Restore;
import dev.holdpoint.config.Environment;
import dev.holdpoint.config.StoreSetting;
import dev.holdpoint.server.Access;
import dev.holdpoint.store.Store;
import dev.holdpoint.store.StoreException;
import dev.holdpoint.thread.RequestException;
import java.nio.file.Path;
import java.time.temporal.ChronoUnit;
import picocli.CommandLine;

@CommandLine.Command(
        name = "restore",
        description =
                "Load a backup into the empty store that HOLDPOINT_DATA_DIR or REDIS_URL names, of either kind. Stop its servers first.")
final class RestoreCommand implements Runnable {
    private final Terminal terminal;

    @CommandLine.Parameters(paramLabel = "FILE", description = "A file from holdpoint backup.")
    private Path file = Path.of("");

    RestoreCommand(Terminal terminal) {
        this.terminal = terminal;
    }

    @Override
    public void run() {
        Environment environment = terminal.environment();
        StoreSetting setting = StoreSetting.read(environment);
        Access access = Access.of(environment);
        // Both refusals come before the store is opened for writing, which creates or rebuilds its files.
        Restore restore = Restore.of(file);
        access.openReadOnly(setting).ifPresent(existing -> {
            try (existing) {
                Restore.requireEmpty(existing);
            }
        });
        try (Store store = access.open(setting)) {
            long records = restore.into(store);
            terminal.say(Terminal.harmless("Restored " + records + " records into " + store.description()
                    + ", as they were at " + restore.takenAt().truncatedTo(ChronoUnit.SECONDS) + "."));
            terminal.say(
                    "Questions that were answered since then are open again, and effects that ran since may run again.");
        } catch (RequestException unavailable) {
            throw new StoreException(requireNonNull(unavailable.getMessage()), unavailable);
        }
    }
}
