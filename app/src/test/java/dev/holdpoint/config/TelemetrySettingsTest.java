package dev.holdpoint.config;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class TelemetrySettingsTest {
    @ParameterizedTest
    @CsvSource({
        "True,true,0",
        "SPAN_ONLY,true,0",
        "span_and_event,true,0",
        "false,false,0",
        "NO_CONTENT,false,0",
        "EVENT_ONLY,false,0",
        "everything,false,1"
    })
    void contentIsCapturedOnlyOnAValueThatAsksForItInSpans(String value, boolean captured, int warnings) {
        TelemetrySettings settings = TelemetrySettings.read(
                new Environment(Map.of("OTEL_INSTRUMENTATION_GENAI_CAPTURE_MESSAGE_CONTENT", value)));
        assertThat(settings.recordsText()).isEqualTo(captured);
        assertThat(settings.warnings()).hasSize(warnings);
    }

    private static TelemetrySettings.Insights byEntra(String rest) {
        return TelemetrySettings.read(new Environment(Map.of(
                        "APPLICATIONINSIGHTS_AUTH_MODE",
                        "entra",
                        "APPLICATIONINSIGHTS_CONNECTION_STRING",
                        "InstrumentationKey=k;" + rest)))
                .insights()
                .orElseThrow();
    }

    @Test
    void aTokenIsForTheStringsAudienceAndNeedsTls() {
        assertThat(byEntra("AADAudience=https://monitor.azure.us/").entraScope())
                .contains("https://monitor.azure.us//.default");
        assertThatThrownBy(() -> byEntra("IngestionEndpoint=http://collector.test"))
                .hasMessageContainingAll("APPLICATIONINSIGHTS_AUTH_MODE", "https://");
    }
}
