package dev.holdpoint.cli;

import static dev.holdpoint.rig.Api.textOf;
import static org.assertj.core.api.Assertions.assertThat;

import dev.holdpoint.json.Json;
import dev.holdpoint.rig.Api;
import dev.holdpoint.rig.Child;
import dev.holdpoint.rig.Loopback;
import dev.holdpoint.rig.Rig;
import dev.holdpoint.rig.StoreKind;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class CommandIT {
    @AutoClose
    private final Rig rig = new Rig(StoreKind.SQLITE);

    private final Path home = rig.folder();

    @Test
    void theLauncherServesFromAnyFolderThroughALinkAndBecomesTheJvm() throws IOException {
        int port = Loopback.freePort();
        Files.writeString(home.resolve(".env"), "PORT=" + port);
        Path link = Files.createSymbolicLink(
                home.resolve("hp"), Path.of("../holdpoint").toAbsolutePath());
        // The first start makes the AOT cache, which must not be shaped by the options of that one start.
        var environment = Map.of(
                "HOME",
                home.toString(),
                "JAVA_HOME",
                System.getProperty("java.home"),
                "JAVA_TOOL_OPTIONS",
                "-XX:TieredStopAtLevel=1");
        Child server = rig.own(new Child(List.of(link.toString(), "serve"), environment, home))
                .awaitOutput("/docs", Duration.ofMinutes(5));

        assertThat(server.output())
                .contains("http://127.0.0.1:" + port, "SQLite, " + home.resolve(".holdpoint"), "offline");
        assertThat(server.handle().info().command().orElseThrow()).endsWith("/java");
        assertThat(server.handle().info().commandLine().orElseThrow()).contains("-XX:AOTCache=");
        assertThat(Files.readString(Path.of("target/holdpoint.aot.log"))).doesNotContain("TieredStopAtLevel");
        var api = new Api("http://127.0.0.1:" + port);
        String session = api.session("support_agent");
        api.turn(session, "Checkout is down for everyone");
        assertThat(textOf(api.turn(session, "yes"))).contains("TKT-");

        server.signal("TERM");
        assertThat(server.awaitExit()).isZero();
    }

    @Test
    void theArchiveRunsWithNoSources() throws IOException {
        try (var archives = Files.newDirectoryStream(Path.of("target").toAbsolutePath(), "holdpoint-*.tar.gz")) {
            assertThat(rig.own(new Child(
                                    List.of(
                                            "tar",
                                            "xzf",
                                            archives.iterator().next().toString(),
                                            "--strip-components=1"),
                                    Map.of(),
                                    home))
                            .awaitExit())
                    .isZero();
        }
        var environment = Map.of(
                "HOME",
                home.toString(),
                "JAVA_HOME",
                System.getProperty("java.home"),
                "JAVA_OPTS",
                "-XX:AOTMode=off -XX:TieredStopAtLevel=1");
        Child chat = rig.own(new Child(
                List.of("sh", "-c", "printf 'Checkout is down\\nyes\\n' | ./holdpoint chat support_agent"),
                environment,
                home));
        assertThat(chat.awaitOutput("TKT-").awaitExit()).isZero();
    }

    @Test
    void helpAndVersionNeedNothing() {
        assertThat(rig.jar(Map.of(), home, "--help").awaitOutput("serve").awaitExit())
                .isZero();
        Child version = rig.jar(Map.of(), home, "--version");
        assertThat(version.awaitExit()).isZero();
        assertThat(version.output()).matches("holdpoint \\d+\\.\\d+\\.\\d+\\s*");
    }

    @Test
    void aMistakeAtStartUpIsOneLine() {
        try (var taken = new Loopback(_ -> {})) {
            for (String port : List.of("eighty", taken.url().replaceFirst(".*:", ""))) {
                Child server = rig.jar(Map.of("HOME", home.toString(), "PORT", port), home, "serve");
                assertThat(server.awaitExit()).isOne();
                assertThat(server.output().lines()).singleElement().asString().contains("PORT", port);
            }
        }
    }

    @ParameterizedTest
    @CsvSource(
            quoteCharacter = '`',
            value = {"``, \"request_id\":\"mine\"", "text, request_id=mine"})
    void eachTurnLogsOneLineWithItsIdsAndNoTextOrSecret(String format, String request) {
        Rig.Forked server = rig.withTeam().set("HOLDPOINT_LOG_FORMAT", format).fork();
        String run = server.api().as("alice").with("x-request-id", "mine").report("A private typo");
        String output = server.process().awaitOutput("Turn finished").output();
        assertThat(output).doesNotContain("private", "secret-of", Rig.MODEL_KEY);
        assertThat(output.lines().filter(line -> line.contains(run)))
                .singleElement()
                .asString()
                .contains(request, "complete")
                .matches(line -> Json.parse(line).isPresent() == format.isEmpty());
    }
}
