package dev.holdpoint.telemetry;

import dev.holdpoint.api.Agent;
import dev.holdpoint.api.Message;
import dev.holdpoint.api.Model;
import dev.holdpoint.azure.Tokens;
import dev.holdpoint.config.TelemetrySettings;
import dev.holdpoint.repository.ThreadView;
import dev.holdpoint.runtime.Outcome;
import dev.holdpoint.service.QuestionService;
import dev.holdpoint.store.Store;
import dev.holdpoint.thread.FinishedTurn;
import dev.holdpoint.thread.RequestException;
import dev.holdpoint.worker.Observer;
import java.time.Duration;
import java.time.InstantSource;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.atomic.AtomicBoolean;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Reports the engine's events to the log, the metrics and, if configured, tracing. */
public final class Telemetry implements Observer, AutoCloseable {
    private static final Logger LOG = LoggerFactory.getLogger(Telemetry.class);

    private final Metrics metrics = new Metrics();
    /** Empty when no exporter is configured, so that no OpenTelemetry class is loaded. */
    private final Optional<Tracing> tracing;

    private final String serversModel;
    private final InstantSource clock;

    public Telemetry(
            TelemetrySettings settings, String version, String serversModel, InstantSource clock, Tokens tokens) {
        settings.warnings().forEach(LOG::warn);
        this.tracing = settings.traces() ? Optional.of(new Tracing(settings, version, tokens)) : Optional.empty();
        this.serversModel = serversModel;
        this.clock = clock;
    }

    public Store timing(Store store) {
        return new TimedStore(store, metrics);
    }

    public void finished(FinishedTurn turn) {
        metrics.finished(turn);
        Logs.turn(turn);
    }

    public byte[] scrape(QuestionService questions, int inFlight, int damaged) {
        try {
            return metrics.scrape(Optional.of(questions.backlog()), inFlight, damaged);
        } catch (RequestException unavailable) {
            return metrics.scrape(Optional.empty(), inFlight, damaged);
        }
    }

    @Override
    public void tookOver() {
        metrics.tookOver();
    }

    @Override
    public TurnObserver begin(ThreadView thread, Agent agent) {
        String model = agent.model().isPresent() ? "own" : agent.modelName().orElse(serversModel);
        TurnObserver traced = tracing.isPresent() ? tracing.get().begin(thread, agent, model) : TurnObserver.NONE;
        return new Measured(
                traced, agent.name(), model, thread.latestTurn().orElseThrow().startedAt());
    }

    private final class Measured implements TurnObserver {
        private final TurnObserver traced;
        private final String agent;
        private final String modelName;
        private final long startedAt;
        private final AtomicBoolean sawFirstToken = new AtomicBoolean();

        Measured(TurnObserver traced, String agent, String modelName, long startedAt) {
            this.traced = traced;
            this.agent = agent;
            this.modelName = modelName;
            this.startedAt = startedAt;
        }

        @Override
        public Model around(Model model) {
            return traced.around((step, prompt, listener) -> {
                Model.Reply reply = model.call(step, prompt, listener);
                metrics.spent(agent, modelName, reply.usage());
                return reply;
            });
        }

        @Override
        public void firstToken() {
            if (!sawFirstToken.getAndSet(true))
                metrics.firstToken(agent, Duration.ofMillis(clock.millis() - startedAt));
        }

        @Override
        public Ending node(String name) {
            return traced.node(name);
        }

        @Override
        public Ending effect(String name, String key) {
            return traced.effect(name, key);
        }

        @Override
        public void end(Outcome outcome, List<Message> said) {
            traced.end(outcome, said);
        }
    }

    /** Returns once the spans so far are sent, or after a few seconds. */
    public void flush() {
        if (tracing.isPresent()) tracing.get().flush();
    }

    @Override
    public void close() {
        if (tracing.isPresent()) tracing.get().close();
    }
}
