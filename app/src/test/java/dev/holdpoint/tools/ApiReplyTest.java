package dev.holdpoint.tools;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.holdpoint.budget.Pool;
import dev.holdpoint.config.Scrubber;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.OutputStream;
import java.net.http.HttpHeaders;
import java.nio.charset.Charset;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.zip.Deflater;
import java.util.zip.DeflaterOutputStream;
import java.util.zip.GZIPOutputStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class ApiReplyTest {
    private static String read(String type, String coding, byte[] body) throws Exception {
        var headers = HttpHeaders.of(
                Map.of("Content-Type", List.of(type), "Content-Encoding", List.of(coding)), (_, _) -> true);
        try (var meter = new ReplyMeter("api", new Pool(1 << 20), Duration.ofSeconds(30))) {
            return new ApiReply(headers, meter, 1_000).read(new ByteArrayInputStream(body));
        }
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            text/plain; charset=ISO-8859-1      | ISO-8859-1 | Málaga
            text/csv;Charset="shift_jis"        | Shift_JIS  | 東京
            application/json; charset=utf-16le  | UTF-16LE   | "Málaga"
            application/xml                     | UTF-16     | <a>東京</a>
            application/octet-stream            | UTF-8      | 東京
            text/plain; charset=nonsense        | UTF-8      | 東京
            """)
    void textIsDecodedAsItsTypeSays(String type, Charset charset, String text) throws Exception {
        assertThat(read(type, "", text.getBytes(charset))).isEqualTo(text);
    }

    @ParameterizedTest
    @CsvSource({"gzip, false", "deflate, false", "deflate, true"})
    void aCompressedReplyIsReadOnlyAsFarAsItCanBeUsed(String coding, boolean raw) throws Exception {
        var packed = new ByteArrayOutputStream();
        try (OutputStream out = coding.equals("gzip")
                ? new GZIPOutputStream(packed)
                : new DeflaterOutputStream(packed, new Deflater(1, raw))) {
            out.write("東京".repeat(100_000).getBytes(UTF_8));
        }

        assertThat(read("text/plain", coding, packed.toByteArray()))
                .startsWith("東京東京")
                .endsWith(Scrubber.CUT)
                .hasSizeLessThan(10_000);
        assertThat(read("text/plain", coding, new byte[0])).isEmpty();
    }

    @Test
    void whatIsNotTextIsDescribed() throws Exception {
        assertThat(read("application/pdf", "", "%PDF-1.7".getBytes(UTF_8)))
                .isEqualTo("The reply is binary, and is not shown: application/pdf, 8 bytes.");
        assertThat(read("", "", new byte[50_000])).contains("binary", "no type, at least");
        assertThat(read("application/json", "br", new byte[] {1})).contains("compressed as br");
    }
}
