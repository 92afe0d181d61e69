package dev.holdpoint;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.holdpoint.api.Agent;
import dev.holdpoint.api.State;
import dev.holdpoint.api.Update;
import dev.holdpoint.rig.Api;
import dev.holdpoint.rig.Child;
import dev.holdpoint.rig.Loopback;
import dev.holdpoint.rig.OneNode;
import dev.holdpoint.rig.Rig;
import dev.holdpoint.rig.StoreKind;
import dev.holdpoint.rig.Wait;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.logging.Handler;
import java.util.logging.Logger;
import java.util.stream.Stream;
import org.bsc.langgraph4j.GraphStateException;
import org.bsc.langgraph4j.StateGraph;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

class EmbeddingTest {
    private static final Agent CUSTOM = new OneNode((_, _) -> Update.none());

    /** Runs in a JVM of its own, where every thread is either the JDK's or the server's. */
    static final class Program {
        public static void main(String[] arguments) {
            List<Object> logging = logging();
            Set<Thread> before = Thread.getAllStackTraces().keySet();
            try (Holdpoint.Server server = Holdpoint.start(CUSTOM)) {
                System.out.println("listening on " + server.port());
            }
            try {
                Wait.until(() -> threadsSince(before).isEmpty());
            } finally {
                System.out.println(
                        "threads left: " + threadsSince(before) + ", logging kept: " + logging.equals(logging()));
            }
        }

        private static List<Object> logging() {
            return Stream.of(Logger.getLogger("").getHandlers())
                    .<Object>map(Handler::getFormatter)
                    .toList();
        }

        /** Leaves out the pools that the JDK and Netty share across the process. */
        private static List<String> threadsSince(Set<Thread> before) {
            return Thread.getAllStackTraces().keySet().stream()
                    .filter(thread -> !before.contains(thread))
                    .map(Thread::getName)
                    .filter(name -> !name.matches("ForkJoinPool.*|VirtualThread.*|.*Poller.*|Cleaner.*|globalEvent.*"))
                    .filter(name -> !name.startsWith("process reaper"))
                    .toList();
        }
    }

    record FailsToStart() implements Agent {
        @Override
        public String name() {
            return "broken";
        }

        @Override
        public String description() {
            return "";
        }

        @Override
        public StateGraph<State> graph() throws GraphStateException {
            return CUSTOM.graph();
        }

        @Override
        public void start() {
            throw new UnsupportedOperationException("Not today.");
        }
    }

    @ParameterizedTest
    @EnumSource(names = {"SQLITE", "REDIS"})
    void aProgramUsesItsOwnEnvironmentAndGoesOnWithNoThreadLeft(StoreKind store) throws Exception {
        try (var rig = new Rig(store)) {
            int port = Loopback.freePort();
            List<String> command = List.of(
                    Path.of(System.getProperty("java.home"), "bin", "java").toString(),
                    "-XX:TieredStopAtLevel=1",
                    "-cp",
                    System.getProperty("java.class.path"),
                    Program.class.getName());
            rig.own(new Child(command, rig.set("PORT", "" + port).settings(), rig.folder()))
                    .awaitOutput("listening on " + port)
                    .awaitOutput("threads left: [], logging kept: true");
        }
    }

    @Test
    void aSecondServerTakesOverThePortAndTheStoreOfAClosedOne() throws Exception {
        try (var rig = new Rig(StoreKind.SQLITE)) {
            Holdpoint.Server first = rig.own(Holdpoint.start(rig.settings(), CUSTOM));
            assertThat(first.url()).isEqualTo("http://127.0.0.1:" + first.port());
            var api = new Api(first.url());
            String run = api.review("x");
            api.settled(run);
            assertThatThrownBy(() -> Holdpoint.start(rig.settings()))
                    .isInstanceOf(IllegalStateException.class)
                    .hasMessageContaining("HOLDPOINT_DATA_DIR");

            Thread.currentThread().interrupt();
            first.close();
            assertThat(Thread.interrupted()).isTrue();

            rig.own(Holdpoint.start(rig.set("PORT", "" + first.port()).settings(), CUSTOM));
            first.close();
            assertThat(api.answer(run, "accept").get("status").asText()).isEqualTo("complete");
            assertThat(api.settled(api.start("custom", Map.of("message", "go")))
                            .get("status")
                            .asText())
                    .isEqualTo("complete");
        }
    }

    @Test
    void aFailedStartNamesItsCauseAndHoldsNothing() throws Exception {
        try (var rig = new Rig(StoreKind.SQLITE).set("PORT", "" + Loopback.freePort())) {
            assertThatThrownBy(() ->
                            Holdpoint.start(rig.set("HOLDPOINT_LEASE", "soon").settings()))
                    .isInstanceOf(IllegalArgumentException.class)
                    .hasMessageContaining("HOLDPOINT_LEASE");
            rig.set("HOLDPOINT_LEASE", "");
            assertThatThrownBy(() -> Holdpoint.start(rig.settings(), new FailsToStart()))
                    .hasMessage("Not today.");

            rig.own(Holdpoint.start(rig.settings()));
            rig.set("HOLDPOINT_DATA_DIR", rig.folder().toString());
            assertThatThrownBy(() -> Holdpoint.start(rig.settings()))
                    .isInstanceOf(IllegalArgumentException.class)
                    .hasMessageContaining("PORT");
        }
    }
}
