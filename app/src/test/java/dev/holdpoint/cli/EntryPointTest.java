package dev.holdpoint.cli;

import static java.nio.file.LinkOption.NOFOLLOW_LINKS;
import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import dev.holdpoint.rig.Api;
import dev.holdpoint.rig.Child;
import dev.holdpoint.rig.Loopback;
import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The image's entry point, with a home that only root may write, as in a Foundry sandbox. */
class EntryPointTest {
    private static final int USER = 10001;

    @TempDir
    private Path root;

    private Path home;
    private Path data;
    private Path script;

    @BeforeEach
    void makeAHomeThatBelongsToRoot() throws IOException {
        boolean possible = System.getProperty("os.name").equals("Linux") && ownerOf(root) == 0;
        if (!possible) System.err.println("EntryPointTest is skipped: it needs root on Linux.");
        assumeTrue(possible, "The entry point's test needs root on Linux.");
        home = Files.createDirectory(root.resolve("session home"));
        for (Path folder : List.of(root, home))
            Files.setPosixFilePermissions(folder, PosixFilePermissions.fromString("rwxr-xr-x"));
        data = home.resolve(".holdpoint");
        script = Files.copy(Path.of("../scripts/entrypoint"), root.resolve("entrypoint"));
    }

    @Test
    void theServerRunsUnprivilegedInItsPlaceAndKeepsItsDataAtHome() throws IOException {
        // The build's own folders may be closed to other users, so the server gets a copy.
        var classPath = new ArrayList<String>();
        for (String entry : System.getProperty("java.class.path").split(File.pathSeparator, 0)) {
            if (!Files.exists(Path.of(entry))) continue;
            String copy = root.resolve(classPath.size() + "-" + Path.of(entry).getFileName())
                    .toString();
            if (Files.isDirectory(Path.of(entry))) run("cp", "-RL", entry, copy);
            else Files.copy(Path.of(entry), Path.of(copy));
            classPath.add(copy);
        }
        Path runtime = root.resolve("runtime");
        run("cp", "-R", Path.of(System.getProperty("java.home")).toRealPath().toString(), runtime.toString());
        run("chmod", "-R", "a+rX", root.toString());
        int port = Loopback.freePort();
        List<String> command = List.of(
                "bash",
                script.toString(),
                runtime.resolve("bin/java").toString(),
                "-XX:TieredStopAtLevel=1",
                "-XX:-UsePerfData",
                "-cp",
                String.join(File.pathSeparator, classPath),
                Main.class.getName());
        Map<String, String> settings = Map.of(
                "HOME", home.toString(),
                "PORT", "" + port,
                "HOLDPOINT_HOST", "127.0.0.1",
                "HOLDPOINT_MODEL", "offline",
                "FOUNDRY_HOSTING_ENVIRONMENT", "1");
        try (var server = new Child(command, settings, root).awaitOutput("is listening")) {
            assertThat(Files.readString(Path.of("/proc/" + server.handle().pid() + "/status"))
                            .replaceAll("[ \t]+", " "))
                    .contains(
                            "Name: java\n",
                            "Uid: 10001 10001 10001 10001\n",
                            "Gid: 10001 10001 10001 10001\n",
                            "CapPrm: 0000000000000000\n");
            assertThat(new Api("http://127.0.0.1:" + port)
                            .respond("{'input': 'Hello'}")
                            .get("status")
                            .asText())
                    .isEqualTo("completed");
            server.signal("TERM");
            assertThat(server.awaitExit()).isZero();
            assertThat(server.output()).contains(data.toString(), "Holdpoint is stopping.");
        }
        assertThat(ownerOf(data)).isEqualTo(USER);
        assertThat(ownerOf(home)).isZero();
    }

    @Test
    void dataThatCameBackAsRootsChangesOwnerAndWhatItLinksToDoesNot() throws IOException {
        Path stored =
                Files.createFile(Files.createDirectories(data.resolve("inner")).resolve("stored"));
        Path outside = Files.createDirectory(root.resolve("outside"));
        Path file = Files.createFile(outside.resolve("file"));
        Files.createSymbolicLink(data.resolve("to folder"), outside);
        Files.createSymbolicLink(data.resolve("to file"), file);
        Files.createLink(data.resolve("second name"), file);
        assertThat(run("bash", script.toString(), "id", "-G")).isEqualTo("10001");
        assertThat(ownerOf(stored)).isEqualTo(USER);
        assertThat(List.of(ownerOf(outside), ownerOf(file))).containsOnly(0);
    }

    @Test
    void aLinkInPlaceOfTheFolderIsNotFollowed() throws IOException {
        Path outside = Files.createDirectory(root.resolve("outside"));
        Files.createSymbolicLink(data, outside);
        assertThat(run("bash", script.toString(), "id", "-u")).isEqualTo("10001");
        assertThat(ownerOf(outside)).isZero();
    }

    @Test
    void aFolderThatCannotBeMadeIsReportedAndTheCommandStillRunsUnprivileged() throws IOException {
        Files.delete(home);
        assertThat(run("bash", script.toString(), "id", "-u"))
                .contains(data + " could not be given")
                .endsWith("\n10001");
    }

    @Test
    void startedAsAnotherUserItStaysThatUser() {
        assertThat(run(
                        "setpriv",
                        "--reuid=4242",
                        "--regid=4242",
                        "--clear-groups",
                        "bash",
                        script.toString(),
                        "id",
                        "-u"))
                .isEqualTo("4242");
        assertThat(data).doesNotExist();
    }

    private String run(String... command) {
        try (var child = new Child(List.of(command), Map.of("HOME", home.toString()), root)) {
            assertThat(child.awaitExit()).as(child::output).isZero();
            return child.output().strip();
        }
    }

    private static int ownerOf(Path path) throws IOException {
        return (int) Files.getAttribute(path, "unix:uid", NOFOLLOW_LINKS);
    }
}
