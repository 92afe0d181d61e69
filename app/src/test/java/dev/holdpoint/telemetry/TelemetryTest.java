package dev.holdpoint.telemetry;

import static dev.holdpoint.rig.Api.json;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.fasterxml.jackson.databind.JsonNode;
import com.google.protobuf.ByteString;
import dev.holdpoint.config.SettingException;
import dev.holdpoint.json.Json;
import dev.holdpoint.rig.Act;
import dev.holdpoint.rig.Api;
import dev.holdpoint.rig.FakeEntra;
import dev.holdpoint.rig.Loopback;
import dev.holdpoint.rig.Receiver;
import dev.holdpoint.rig.Rig;
import dev.holdpoint.rig.StoreKind;
import dev.holdpoint.rig.Wait;
import io.opentelemetry.proto.collector.trace.v1.ExportTraceServiceRequest;
import io.opentelemetry.proto.trace.v1.Span;
import io.opentelemetry.proto.trace.v1.Status;
import java.io.IOException;
import java.time.InstantSource;
import java.util.ArrayList;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.logging.Handler;
import java.util.logging.Level;
import java.util.logging.LogRecord;
import java.util.logging.Logger;
import java.util.logging.StreamHandler;
import java.util.stream.Collectors;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class TelemetryTest {
    private static final String TRACE = "4bf92f3577b34da6a3ce929d0e0e4736";
    private static final String PARENT = "00f067aa0ba902b7";

    @AutoClose
    private final Rig rig = new Rig(StoreKind.SQLITE);

    private final Receiver collector = rig.own(new Receiver());

    private final FakeEntra entra = new FakeEntra(InstantSource.system());

    /** Stopping the server sends what is left. */
    private void escalate() {
        Rig.Local local = rig.serve(entra.tokens());
        Api api = local.api().with("traceparent", "00-" + TRACE + "-" + PARENT + "-01");
        api.respond("{'model': 'support_agent', 'conversation': 'talk', 'input': 'A private outage'}");
        api.respond("{'conversation': 'talk', 'input': 'yes'}");
        api.respond(
                "{'input': '%s'}",
                rig.model().script(Act.refuse(400, "", "private words")).tag());
        local.server().close();
    }

    @Test
    void aCollectorsErrorIsLoggedWithoutItsKeys() {
        Loopback refusing = rig.own(new Loopback(exchange -> {
            try (exchange) {
                exchange.getRequestBody().readAllBytes();
                exchange.sendResponseHeaders(401, 0);
                exchange.getResponseBody().write("bad header%2Fkey, query\\/key".getBytes(UTF_8));
            }
        }));
        var lines = new CopyOnWriteArrayList<String>();
        Handler handler = new StreamHandler() {
            @Override
            public synchronized void publish(LogRecord entry) {
                lines.add(entry.getMessage());
            }
        };
        Logger log = Logger.getLogger("io.opentelemetry");
        log.setLevel(Level.WARNING);
        log.addHandler(handler);
        try {
            rig.set("OTEL_EXPORTER_OTLP_TRACES_ENDPOINT", refusing.url() + "/traces?key=query%2Fkey")
                    .set("OTEL_EXPORTER_OTLP_HEADERS", "Authorization=Bearer%20header/key");
            escalate();
            Wait.until(() -> !lines.isEmpty());
        } finally {
            log.removeHandler(handler);
            log.setLevel(null);
        }
        assertThat(lines).anyMatch(line -> line.contains("bad ***, ***")).noneMatch(line -> line.contains("key"));
    }

    private List<Span> spans() throws IOException {
        var spans = new ArrayList<Span>();
        for (Receiver.Received request : collector.received()) {
            ExportTraceServiceRequest.parseFrom(request.bytes())
                    .getResourceSpansList()
                    .forEach(resource ->
                            resource.getScopeSpansList().forEach(scope -> spans.addAll(scope.getSpansList())));
        }
        return spans;
    }

    private static String hex(ByteString id) {
        return HexFormat.of().formatHex(id.toByteArray());
    }

    private static Map<String, String> attributes(Span span) {
        return span.getAttributesList().stream()
                .collect(Collectors.toMap(
                        pair -> pair.getKey(),
                        pair -> pair.getValue().hasIntValue()
                                ? "" + pair.getValue().getIntValue()
                                : pair.getValue().getStringValue()));
    }

    private static Span named(List<Span> spans, String name) {
        return spans.stream()
                .filter(span -> span.getName().equals(name))
                .findFirst()
                .orElseThrow();
    }

    @Test
    void spansNestUnderTheCallersAndHoldNoText() throws IOException {
        rig.set("OTEL_EXPORTER_OTLP_ENDPOINT", collector.url() + "/")
                .set("OTEL_EXPORTER_OTLP_HEADERS", "Authorization=Basic%20a+b=");
        escalate();
        List<Span> spans = spans();
        assertThat(collector.received())
                .allMatch(request -> request.path().equals("/v1/traces")
                        && request.headers().getFirst("Authorization").equals("Basic a+b=")
                        && !request.text().contains("private"));
        assertThat(spans)
                .allMatch(span ->
                        hex(span.getTraceId()).equals(TRACE) && attributes(span).containsKey("gen_ai.agent.id"));

        Span turn = named(spans, "invoke_agent support_agent:1");
        assertThat(hex(turn.getParentSpanId())).isEqualTo(PARENT);
        assertThat(attributes(turn))
                .containsEntry("gen_ai.operation.name", "invoke_agent")
                .containsEntry("gen_ai.conversation.id", "talk")
                .containsKeys("gen_ai.response.id", "microsoft.session.id");
        assertThat(named(spans, "node greet_and_collect").getParentSpanId()).isEqualTo(turn.getSpanId());
        assertThat(named(spans, "chat fake").getParentSpanId())
                .isEqualTo(named(spans, "node greet_and_collect").getSpanId());
        assertThat(attributes(named(spans, "chat fake"))).containsEntry("gen_ai.usage.input_tokens", "10");
        assertThat(named(spans, "execute_tool open-ticket").getParentSpanId())
                .isEqualTo(named(spans, "node create_ticket").getSpanId());
        assertThat(spans)
                .filteredOn(span -> span.getStatus().getCode() == Status.StatusCode.STATUS_CODE_ERROR)
                .extracting(Span::getName)
                .containsExactlyInAnyOrder("chat fake", "node respond", "invoke_agent assistant:1");
    }

    @Test
    void applicationInsightsGetsFoundrysAttributesAndTextOnRequest() {
        rig.set(
                        "APPLICATIONINSIGHTS_CONNECTION_STRING",
                        "instrumentationkey=k; IngestionEndpoint=" + collector.url() + "/;")
                .set("OTEL_INSTRUMENTATION_GENAI_CAPTURE_MESSAGE_CONTENT", "True")
                .set("FOUNDRY_AGENT_NAME", "desk")
                .set("FOUNDRY_AGENT_VERSION", "7")
                .set("FOUNDRY_PROJECT_ARM_ID", "/project");
        escalate();
        assertThat(collector.received()).extracting(Receiver.Received::path).containsOnly("/v2.1/track");
        JsonNode turn = collector.received().stream()
                .flatMap(request -> request.json().valueStream())
                .filter(item -> item.at("/data/baseData/name").asText().equals("invoke_agent desk:7"))
                .findFirst()
                .orElseThrow();
        assertThat(turn.get("tags"))
                .isEqualTo(json(
                        "{'ai.operation.id': '%s', 'ai.operation.parentId': '%s', 'ai.cloud.role': 'holdpoint'}",
                        TRACE, PARENT));
        assertThat(turn.at("/data/baseData/duration").asText()).matches("0\\.00:\\d\\d:\\d\\d\\.\\d{3}");
        JsonNode properties = turn.at("/data/baseData/properties");
        assertThat(properties.properties())
                .containsAll(json("{'gen_ai.agent.id': 'desk:7', 'microsoft.foundry.project.id': '/project'}")
                        .properties());
        assertThat(collector.received().stream()
                        .flatMap(request -> request.json().valueStream()))
                .extracting(item -> item.at("/data/baseData/properties"))
                .allMatch(each -> each.get("gen_ai.agent.name").asText().equals("desk")
                        && each.get("gen_ai.agent.version").asText().equals("7"));
        assertThat(properties.get("holdpoint.agent").asText()).isEqualTo("support_agent");
        assertThat(entra.scopes()).isEmpty();
        assertThat(Json.parse(properties.get("gen_ai.input.messages").asText()))
                .contains(json("[{'role': 'user', 'parts': [{'type': 'text', 'content': 'A private outage'}]}]"));
        assertThat(properties.get("gen_ai.output.messages").asText()).contains("Do you approve");
    }

    @Test
    void theSdkTakesItsStandardSettingsButNoOtherComponent() throws IOException {
        rig.set("OTEL_EXPORTER_OTLP_TRACES_ENDPOINT", collector.url() + "/in?key=k")
                .set("OTEL_RESOURCE_ATTRIBUTES", "deployment.environment.name=staging")
                .set("OTEL_EXPORTER_OTLP_TRACES_HEADERS", "x-key=a+b, ,x-team = core")
                .set("OTEL_BSP_MAX_EXPORT_BATCH_SIZE", "1")
                .set("OTEL_EXPORTER_OTLP_PROTOCOL", "grpc")
                .set("OTEL_TRACES_EXPORTER", "zipkin")
                .set("OTEL_METRICS_EXPORTER", "prometheus")
                .set("OTEL_PROPAGATORS", "b3")
                .set("OTEL_CONFIG_FILE", "missing.yaml");
        escalate();
        Receiver.Received request = collector.await(1).getFirst();
        assertThat(request.path()).isEqualTo("/in");
        assertThat(request.headers().get("x-key")).containsExactly("a+b");
        assertThat(request.headers().get("x-team")).containsExactly("core");
        var batch = ExportTraceServiceRequest.parseFrom(request.bytes()).getResourceSpans(0);
        assertThat(batch.getScopeSpans(0).getSpansList()).hasSize(1);
        assertThat(batch.getResource().getAttributesList())
                .extracting(pair -> pair.getKey() + "=" + pair.getValue().getStringValue())
                .contains("deployment.environment.name=staging", "service.name=holdpoint")
                .anyMatch(pair -> pair.startsWith("service.version="));
    }

    @ParameterizedTest
    @CsvSource({"OTEL_TRACES_SAMPLER,always_off", "OTEL_SDK_DISABLED,true"})
    void theSdkCanBeToldToExportNothing(String name, String value) {
        rig.set("OTEL_EXPORTER_OTLP_ENDPOINT", collector.url())
                .set(
                        "APPLICATIONINSIGHTS_CONNECTION_STRING",
                        "InstrumentationKey=k;IngestionEndpoint=" + collector.url())
                .set(name, value);
        escalate();
        assertThat(collector.received()).isEmpty();
    }

    @ParameterizedTest
    @CsvSource({
        "OTEL_TRACES_SAMPLER,sometimes,otel.traces.sampler",
        "OTEL_BSP_SCHEDULE_DELAY,soon,otel.bsp.schedule.delay",
        "OTEL_EXPORTER_OTLP_COMPRESSION,rar,ompress",
        "OTEL_EXPORTER_OTLP_CERTIFICATE,missing.pem,missing.pem",
        "OTEL_EXPORTER_OTLP_HEADERS,hunter2,OTEL_EXPORTER_OTLP_HEADERS",
        "OTEL_EXPORTER_OTLP_TRACES_HEADERS,key=hunter2%,OTEL_EXPORTER_OTLP_TRACES_HEADERS"
    })
    void aBadSdkSettingStopsTheStartAndQuotesNoHeader(String name, String value, String named) {
        rig.set("OTEL_EXPORTER_OTLP_ENDPOINT", collector.url()).set(name, value);
        assertThatThrownBy(rig::serve)
                .isInstanceOf(SettingException.class)
                .hasMessageContaining(named)
                .hasMessageNotContaining("hunter2");
    }

    @Test
    void applicationInsightsGetsAnEntraTokenOnRequest() {
        rig.set("APPLICATIONINSIGHTS_CONNECTION_STRING", "InstrumentationKey=k;IngestionEndpoint=" + collector.url())
                .set("APPLICATIONINSIGHTS_AUTH_MODE", "Entra");
        escalate();
        assertThat(collector.await(1))
                .extracting(request -> request.headers().getFirst("Authorization"))
                .containsOnly("Bearer token-1");
        assertThat(entra.scopes()).containsExactly("https://monitor.azure.com//.default");
    }

    @Test
    void metricsCountTurnsTokensAndOpenQuestions() {
        Api api = rig.serve().api();
        api.answer(api.review("x"), "re_review");
        String metrics = Wait.until(
                () -> api.send("GET", "/metrics", null).text(),
                text -> text.contains("holdpoint_turn_duration_seconds_count{agent=\"code_review\"} 2"));
        assertThat(metrics)
                .contains(
                        "holdpoint_turns_total{agent=\"code_review\",status=\"interrupted\"} 2.0",
                        "holdpoint_tokens_total{agent=\"code_review\",model=\"fake\",type=\"input\"} 20.0",
                        "holdpoint_time_to_first_token_seconds_count{agent=\"code_review\"} 2",
                        "holdpoint_open_questions 1.0",
                        "holdpoint_oldest_open_question_age_seconds ",
                        "holdpoint_takeovers_total 0.0",
                        "holdpoint_store_duration_seconds_count{operation=\"commit\"}");
    }
}
