package dev.holdpoint.cli;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.fasterxml.jackson.databind.JsonNode;
import dev.holdpoint.backup.Restore;
import dev.holdpoint.rig.Api;
import dev.holdpoint.rig.Rig;
import dev.holdpoint.rig.StoreKind;
import dev.holdpoint.store.ForwardingStore;
import dev.holdpoint.store.Store;
import dev.holdpoint.store.StoreException;
import dev.holdpoint.store.sqlite.SqliteStore;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.Arrays;
import java.util.Map;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

class BackupCommandTest {
    @ParameterizedTest
    @EnumSource(names = {"SQLITE", "REDIS"})
    void eachRefusalNamesItsCauseAndChangesNothing(StoreKind store) throws Exception {
        try (var rig = new Rig(store)) {
            Path file = rig.folder().resolve("backup");
            Api api = rig.serve().api();
            String run = api.review("x");
            JsonNode paused = api.settled(run);
            Map<String, String> live = rig.settings();

            assertThat(Command.run(live, "backup " + file).expect(0)).contains("Backed up", file.toString());
            assertThat(Files.getPosixFilePermissions(file)).isEqualTo(PosixFilePermissions.fromString("rw-------"));
            assertThat(Command.run(live, "backup " + file).expect(1)).contains("exists", "--force");
            Command.run(live, "backup --force " + file).expect(0);
            assertThat(Command.run(live, "backup --force " + file.getParent()).expect(1))
                    .contains("not a regular file");
            assertThat(Command.run(live, "backup " + file + ".d/x").expect(1)).contains("no such file or folder");
            assertThat(Command.run(live, "restore " + file).expect(1)).contains("has data");
            assertThat(api.state(run)).isEqualTo(paused);

            Path unused = rig.folder().resolve("new");
            Map<String, String> elsewhere = Map.of("HOLDPOINT_DATA_DIR", unused.toString());
            byte[] whole = Files.readAllBytes(file);
            Path cut = Files.write(file.resolveSibling("cut"), Arrays.copyOf(whole, whole.length - 1));
            Path other = Files.writeString(file.resolveSibling("other"), "{}");
            assertThat(Command.run(elsewhere, "restore " + cut).expect(1)).contains("damaged or cut off");
            assertThat(Command.run(elsewhere, "restore " + other).expect(1))
                    .contains("not a file from holdpoint backup");
            assertThat(Command.run(elsewhere, "restore " + file + ".d").expect(1))
                    .contains("no such file");
            assertThat(Command.run(elsewhere, "restore " + file.getParent()).expect(1))
                    .contains("regular file");
            assertThat(Command.run(elsewhere, "backup " + file + ".2").expect(1))
                    .contains("There is no store");
            assertThat(unused).doesNotExist();

            try (Store _ = SqliteStore.open(unused)) {
                assertThat(Command.run(elsewhere, "restore " + file).expect(1)).contains("Another Holdpoint is using");
            }
            assertThat(Command.run(elsewhere, "restore " + file).expect(0)).contains("Restored", "open again");
        }
    }

    @ParameterizedTest
    @EnumSource(names = {"SQLITE", "REDIS"})
    void noServerStartsOnARestoreThatWasCutShortUntilItIsRepeated(StoreKind store) throws Exception {
        try (var rig = new Rig(StoreKind.SQLITE)) {
            Path file = rig.folder().resolve("backup");
            Api first = rig.serve().api();
            String run = first.review("x");
            first.settled(run);
            Command.run(rig.settings(), "backup " + file).expect(0);
            rig.moveTo(store);
            try (Store target = rig.openStore()) {
                var dying = new ForwardingStore(target) {
                    @Override
                    public boolean delete(String thread, long version) {
                        throw new StoreException("Gone.");
                    }
                };
                assertThatThrownBy(() -> Restore.of(file).into(dying)).hasMessage("Gone.");
            }

            assertThatThrownBy(rig::serve).hasMessageContaining("run holdpoint restore again");
            Command.run(rig.settings(), "restore " + file).expect(0);
            assertThat(rig.serve().api().answer(run, "accept").get("status").asText())
                    .isEqualTo("complete");
        }
    }
}
