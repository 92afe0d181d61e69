package dev.holdpoint.telemetry;

import dev.holdpoint.api.Usage;
import dev.holdpoint.service.QuestionService;
import dev.holdpoint.thread.FinishedTurn;
import io.prometheus.metrics.core.datapoints.DistributionDataPoint;
import io.prometheus.metrics.core.metrics.Counter;
import io.prometheus.metrics.core.metrics.Gauge;
import io.prometheus.metrics.core.metrics.Histogram;
import io.prometheus.metrics.expositionformats.PrometheusTextFormatWriter;
import io.prometheus.metrics.model.registry.PrometheusRegistry;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.time.Duration;
import java.util.Optional;

/** The Prometheus metrics. No label value comes from a caller, which bounds the number of series. */
final class Metrics {
    private static final double[] TURN_SECONDS = {0.01, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 5, 10, 30, 60, 120, 300};
    private static final double[] STORE_SECONDS = {0.0005, 0.001, 0.0025, 0.005, 0.01, 0.025, 0.1, 0.5, 2.5};

    private final PrometheusRegistry registry = new PrometheusRegistry();
    private final Counter turns = counter("turns", "Finished turns.", "agent", "status");
    private final Counter tokens = counter("tokens", "Tokens that model calls used.", "agent", "model", "type");
    private final Counter takeovers = counter("takeovers", "Turns taken from a dead worker.");
    private final Histogram turnTime =
            histogram("turn_duration_seconds", "From a turn's input to its end.", TURN_SECONDS, "agent");
    private final Histogram firstToken = histogram(
            "time_to_first_token_seconds", "From a turn's input to its first streamed token.", TURN_SECONDS, "agent");
    private final Histogram storeTime =
            histogram("store_duration_seconds", "The store's latency.", STORE_SECONDS, "operation");
    private final Gauge open = gauge("open_questions", "Open questions, on all replicas.");
    private final Gauge oldest = gauge("oldest_open_question_age_seconds", "The age of the oldest open question.");
    private final Gauge running = gauge("runs_in_flight", "Turns that this replica is running or has queued.");
    private final Gauge damaged =
            gauge("damaged_threads", "Threads that this replica has found unreadable since it started.");

    void finished(FinishedTurn finished) {
        turns.labelValues(finished.agent(), finished.turn().statusInChat().label())
                .inc();
        turnTime.labelValues(finished.agent()).observe(seconds(finished.time()));
    }

    void spent(String agent, String model, Usage usage) {
        tokens.labelValues(agent, model, "input").inc(usage.inputTokens());
        tokens.labelValues(agent, model, "output").inc(usage.outputTokens());
    }

    void firstToken(String agent, Duration time) {
        firstToken.labelValues(agent).observe(seconds(time));
    }

    void tookOver() {
        takeovers.inc();
    }

    DistributionDataPoint storeTime(String operation) {
        return storeTime.labelValues(operation);
    }

    /** {@code backlog} is empty when the store is down, and the question gauges are then NaN. */
    byte[] scrape(Optional<QuestionService.Backlog> backlog, int inFlight, int damagedThreads) {
        damaged.set(damagedThreads);
        open.set(backlog.map(questions -> (double) questions.open()).orElse(Double.NaN));
        oldest.set(backlog.map(questions -> seconds(questions.oldest())).orElse(Double.NaN));
        running.set(inFlight);
        var text = new ByteArrayOutputStream();
        try {
            PrometheusTextFormatWriter.create().write(text, registry.scrape());
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
        return text.toByteArray();
    }

    private static double seconds(Duration time) {
        return time.toMillis() / 1_000.0;
    }

    private Counter counter(String name, String help, String... labels) {
        return Counter.builder()
                .name("holdpoint_" + name)
                .help(help)
                .labelNames(labels)
                .withoutExemplars()
                .register(registry);
    }

    private Histogram histogram(String name, String help, double[] bounds, String label) {
        return Histogram.builder()
                .name("holdpoint_" + name)
                .help(help)
                .labelNames(label)
                .classicOnly()
                .classicUpperBounds(bounds)
                .withoutExemplars()
                .register(registry);
    }

    private Gauge gauge(String name, String help) {
        return Gauge.builder()
                .name("holdpoint_" + name)
                .help(help)
                .withoutExemplars()
                .register(registry);
    }
}
