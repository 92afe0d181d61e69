package dev.holdpoint.soak;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.holdpoint.api.RunContext;
import dev.holdpoint.bench.SoakAgents;
import dev.holdpoint.json.Json;
import dev.holdpoint.rig.Act;
import dev.holdpoint.rig.FakeModel;
import dev.holdpoint.rig.Receiver;
import dev.holdpoint.rig.Rig;
import dev.holdpoint.rig.StoreKind;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Semaphore;
import java.util.concurrent.ThreadLocalRandom;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicReferenceArray;
import java.util.concurrent.locks.LockSupport;
import java.util.function.Function;
import java.util.function.Predicate;
import java.util.stream.Collectors;
import java.util.stream.Gatherers;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;

/** Escalations of four kinds through three replicas that are killed in turn. It is not part of the test suite: scripts/soak runs it. */
class Soak {
    private static final int ESCALATIONS = Integer.getInteger("soak.escalations", 10_000);
    private static final Duration LEASE = Duration.ofSeconds(Integer.getInteger("soak.lease", 2));
    private static final Duration BETWEEN_KILLS = Duration.ofSeconds(5);
    private static final Duration GIVE_UP = Duration.ofMinutes(2);
    private static final int CLIENTS = 32;
    private static final List<String> AGENTS =
            List.of("support_agent", SoakAgents.VOTED, SoakAgents.TIMED, SoakAgents.STOCK);

    @AutoClose
    private final Rig rig = new Rig(StoreKind.REDIS).set("HOLDPOINT_LEASE", LEASE.toSeconds() + "s");

    @AutoClose
    private final HttpClient http =
            HttpClient.newBuilder().version(HttpClient.Version.HTTP_1_1).build();

    private final AtomicReferenceArray<Rig.Forked> replicas = new AtomicReferenceArray<>(3);
    private final AtomicInteger askedAgain = new AtomicInteger();
    private final AtomicInteger finished = new AtomicInteger();

    @Test
    @Timeout(value = 2, unit = TimeUnit.HOURS)
    void noRunIsLostAndNoTicketDoubled() throws Exception {
        Receiver desk = rig.own(new Receiver());
        SoakAgents.installIn(rig.folder(), desk.url()).forEach(rig::set);
        for (int i = 0; i < replicas.length(); i++) replicas.set(i, rig.fork());

        long began = System.nanoTime();
        var tickets = CompletableFuture.supplyAsync(
                () -> IntStream.range(0, ESCALATIONS)
                        .boxed()
                        .gather(Gatherers.mapConcurrent(ESCALATIONS, inTurn(new Semaphore(CLIENTS))))
                        .toList(),
                Thread::startVirtualThread);
        var takeovers = new ArrayList<Long>();
        for (int victim = 0; !tickets.isDone(); victim = (victim + 1) % replicas.length()) {
            Thread.sleep(BETWEEN_KILLS);
            takeovers.add(killAndTimeTakeover(victim).toMillis());
            System.out.printf("%d of %d escalations, %d kills%n", finished.get(), ESCALATIONS, takeovers.size());
        }

        Map<String, Set<String>> keysByIssue = desk.received().stream()
                .collect(Collectors.groupingBy(
                        sent -> sent.json().get("issue").asText(),
                        Collectors.mapping(
                                sent -> sent.headers().getFirst("Idempotency-Key") + " "
                                        + sent.json().get("id").asText(),
                                Collectors.toSet())));
        long lost = IntStream.range(0, ESCALATIONS)
                .filter(i -> tickets.join().get(i).isEmpty()
                        || keysByIssue.getOrDefault(issue(i), Set.of()).stream()
                                .noneMatch(sent -> sent.endsWith(tickets.join().get(i))))
                .count();
        long doubled =
                keysByIssue.values().stream().filter(keys -> keys.size() > 1).count();
        takeovers.sort(null);
        System.out.printf(
                "%d escalations in %d s, %d kills: %d lost, %d doubled, %d sent again under the same key, %d asked again.%n"
                        + "Takeover with a lease of %d s: median %d ms, slowest %d ms.%n",
                ESCALATIONS,
                Duration.ofNanos(System.nanoTime() - began).toSeconds(),
                takeovers.size(),
                lost,
                doubled,
                desk.received().size() - keysByIssue.size(),
                askedAgain.get(),
                LEASE.toSeconds(),
                takeovers.get(takeovers.size() / 2),
                takeovers.getLast());
        assertThat(List.of(lost, doubled)).as("lost and doubled").containsOnly(0L);
    }

    private static String issue(int number) {
        return "An outage, number " + number;
    }

    private Function<Integer, String> inTurn(Semaphore clients) {
        return number -> {
            clients.acquireUninterruptibly();
            try {
                return escalate(number);
            } finally {
                finished.incrementAndGet();
                clients.release();
            }
        };
    }

    /** The ticket's id, or nothing if the run did not get that far. */
    private String escalate(int number) {
        String agent = AGENTS.get(number % AGENTS.size());
        JsonNode started = send(
                SoakAgents.OWNER,
                "/runs",
                "start" + number,
                Map.of("graph_id", agent, "input", Map.of("message", issue(number))),
                reply -> reply.has("run_id"));
        String run = "/runs/" + started.path("run_id").asText();
        JsonNode state = settled(run);
        if (agent.equals(SoakAgents.VOTED)) {
            for (int votes = 0; votes < SoakAgents.VOTERS.size(); votes++) {
                assertThat(state.at("/questions/0/status").asText()).as(run).isEqualTo("open");
                assertThat(state.at("/questions/0/votes")).as(run).hasSize(votes);
                state = answer(SoakAgents.VOTERS.get(votes), run, state);
            }
        } else if (!agent.equals(SoakAgents.TIMED)) {
            state = answer(SoakAgents.OWNER, run, state);
        }
        // A kill in the node after a stock graph's interruption makes the server ask whether to run that node again.
        while (state.at("/questions/0/type").asText().equals(RunContext.EFFECT_UNCONFIRMED)) {
            askedAgain.incrementAndGet();
            state = answer(SoakAgents.OWNER, run, state);
        }
        return state.at("/state_values/ticket_id").asText();
    }

    private JsonNode answer(String name, String run, JsonNode state) {
        String question = state.at("/questions/0/id").asText();
        send(name, "/questions/" + question + "/answer", question, Map.of("value", true), reply -> reply.has("id"));
        return settled(run);
    }

    private JsonNode settled(String run) {
        return send(
                SoakAgents.OWNER,
                run + "/state",
                null,
                null,
                state -> !Set.of("running", "waiting")
                        .contains(state.path("status").asText("running")));
    }

    /** Tries any replica until the reply is the wanted one, as a client behind a load balancer would. */
    private JsonNode send(String caller, String path, String key, Object body, Predicate<JsonNode> wanted) {
        for (long deadline = System.nanoTime() + GIVE_UP.toNanos(); System.nanoTime() < deadline; ) {
            var request = HttpRequest.newBuilder(
                            URI.create(replicas.get(ThreadLocalRandom.current().nextInt(replicas.length()))
                                            .api()
                                            .url()
                                    + path))
                    .header("Authorization", SoakAgents.authorizationOf(caller))
                    .timeout(GIVE_UP);
            if (body != null)
                request.header("Idempotency-Key", key).POST(HttpRequest.BodyPublishers.ofString(Json.text(body)));
            Optional<JsonNode> reply = http.sendAsync(request.build(), HttpResponse.BodyHandlers.ofString())
                    .thenApply(response -> Json.parse(response.body()).filter(wanted))
                    .exceptionally(_ -> Optional.empty())
                    .join();
            if (reply.isPresent()) return reply.get();
            LockSupport.parkNanos(Duration.ofMillis(100).toNanos());
        }
        return Json.object();
    }

    /** From the kill to another replica's first call of the model for a run that the victim held. */
    private Duration killAndTimeTakeover(int victim) {
        FakeModel.Script script = rig.model().script(Act.hold("a", "b"));
        replicas.get(victim).api().as(SoakAgents.OWNER).review(script.tag());
        script.call(0);
        long killed = System.nanoTime();
        replicas.get(victim).process().kill();
        script.call(1);
        Duration takeover = Duration.ofNanos(System.nanoTime() - killed);
        replicas.set(victim, rig.fork());
        return takeover;
    }
}
