package dev.holdpoint.cli;

import dev.holdpoint.backup.Backup;
import dev.holdpoint.config.Environment;
import dev.holdpoint.config.StoreSetting;
import dev.holdpoint.server.Access;
import dev.holdpoint.store.Store;
import dev.holdpoint.store.StoreException;
import java.nio.file.Path;
import picocli.CommandLine;

@CommandLine.Command(
        name = "backup",
        description = "Copy the store that HOLDPOINT_DATA_DIR or REDIS_URL names to a file. Servers can keep running.")
final class BackupCommand implements Runnable {
    private final Terminal terminal;

    @CommandLine.Parameters(
            paramLabel = "FILE",
            description = "The file to write. It is not encrypted, and only you can read it.")
    private Path file = Path.of("");

    @CommandLine.Option(names = "--force", description = "Replace FILE if it exists.")
    private boolean force;

    BackupCommand(Terminal terminal) {
        this.terminal = terminal;
    }

    @Override
    public void run() {
        Environment environment = terminal.environment();
        StoreSetting setting = StoreSetting.read(environment);
        try (Store store = Access.of(environment)
                .openForBackup(setting)
                .orElseThrow(
                        () -> new StoreException("There is no store in " + ((StoreSetting.Embedded) setting).folder()
                                + ". Set HOLDPOINT_DATA_DIR or REDIS_URL as the server has it."))) {
            long records = Backup.write(store, file, force);
            terminal.say(Terminal.harmless(
                    "Backed up " + records + " records from " + store.description() + " to " + file + "."));
        }
    }
}
