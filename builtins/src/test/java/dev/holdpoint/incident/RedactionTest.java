package dev.holdpoint.incident;

import static org.assertj.core.api.Assertions.assertThat;

import dev.holdpoint.json.Json;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class RedactionTest {
    private static final String BODY = "MIIEvQIBADANBgkqhkiG9w0BAQEFAASCBKcwggSjAgEAAoIBAQC7";
    private static final String BEGIN = "-----BEGIN RSA " + "PRIVATE KEY-----";
    private static final String END = BEGIN.replace("BEGIN", "END");

    @ParameterizedTest
    @CsvSource(delimiter = '|', quoteCharacter = '^', textBlock = """
            Authorization: Bearer %s sent                            | abc123.def-456
            authorization=Basic %s                                   | dXNlcjpwYXNz
            retry with BEARER %s.                                    | s3cr3tvalue
            bearer %s                                                | averylonglowercasetoken
            token %s expired                                         | eyJhbGciOiJIUzI1NiJ9.eyJzdWIiOiIxIn0.c2lnbmF0dXJl
            postgres://app:%s@db:5432/orders                         | p@ss:w/rd#1
            redis://:%s@cache                                        | hunter2
            Server=db;User Id=sa;Password=%s;Encrypt=true            | two words!
            Driver=x;PWD={%s};                                       | a;b
            jdbc:mysql://db/x?user=a&password=%s                     | hunter2
            jdbc:oracle:thin:scott/%s@db                             | tiger1
            app:%s@tcp(db:3306)/x                                    | hunter2
            cache:6380,password=%s                                   | abc+/123=
            AccountName=a;AccountKey=%s;EndpointSuffix=x             | Zm9vYmFy+/==
            SharedAccessKeyName=Root;SharedAccessKey=%s              | Zm9vYmFy=
            https://a.blob.test/x?sv=2020&sig=%s&se=1                | Zm9v%2BYmFy
            aws_secret_access_key = %s                               | wJalrXUtnFEMI/K7MDENG/bPxRfiCYEXAMPLEKEY
            keys AKIAIOSFODNN7EXAMPLE %s                             | wJalrXUtnFEMI/K7MDENG/bPxRfiCYEXAMPLEKEY
            key %s used                                              | AKIAIOSFODNN7EXAMPLE
            maps %s                                                  | AIzaSyA0000000000000000000000000EXAMPLE
            got {"clientSecret": "%s", "a": 1}                       | two words
            body={\\"password\\":\\"%s\\"}                              | two words
            DB_PASS='%s'                                             | two words
            x-api-key: %s                                            | 0123456789abcdef
            mysql --password %s -h db                                | hunter2
            curl -u admin:%s https://x                               | hunter2
            Cookie: %s                                               | session=abc123
            AZURE_OPENAI_KEY=%s                                      | 0123456789abcdef0123456789abcdef
            SECRET_KEY_BASE=%s DB_PASSWORD_PROD=%s dbPass: %s        | hunter2
            user=bob pass=%s                                         | swordfish
            GET /api/hook?code=%s&x=1                                | Zm9vYmFyYmF6cXV4MTIz
            client-key-data: %s                                      | LS0tLS1CRUdJTg
            config {"auth":"%s"}                                     | Ym9iOmh1bnRlcjIxMjM0
            mysql -u app -p%s; redis-cli -h c -a %s                  | hunter2
            sshpass -p %s ssh x; az login -u a -p %s                 | hunter2
            sqlcmd -S db -P %s                                       | hunter2
            aws configure set aws_secret_access_key %s               | hunter2
            ALTER ROLE a WITH PASSWORD '%s' IDENTIFIED BY '%s'       | two words
            the password is %s                                       | hunter2
            env {"name":"DB_PASSWORD","value":"%s"}                  | two words
            <add key="DbPassword" value="%s"/>                       | two words
            \033[36mpassword\033[0m=%s                               | hunter2
            Authorization: Api-Key %s                                | hunter2
            sent {"X-Api-Key":["%s"],"cookie":"sid=%s"}              | hunter2
            map[Authorization:[Basic %s]]                            | dXNlcjpwYXNz
            postgres://me@srv:%s@srv.example.test/db                 | hunter2
            postgres:\\/\\/app:%s@db postgres%3A%2F%2Fapp%3A%s%40db    | hunter2
            routing_key=%s routingKey: %s PD_ROUTINGKEY=%s           | R0abc123
            to {"integration-key": "%s"} ServiceKey=%s servicekey=%s | R0abc123
            the routing key is %s, or <routingKey>%s                 | 0123456789abcdef0123456789abcdef
            https://events.pagerduty.com/integration/%s/enqueue      | 0123456789abcdef0123456789abcdef
            https://%s@git.example.test                              | abcdefghij0123456789abcd
            """)
    void aSecretGoesInPlainTextAndInsideJson(String line, String secret) {
        String text = line.replace("%s", secret);
        String safe = Redaction.of(text);
        assertThat(safe).contains(Redaction.MARK).isEqualTo(Redaction.of(safe));
        for (String part : secret.split("[ @;]", -1)) {
            if (part.length() > 1) assertThat(safe).doesNotContain(part);
        }
        String json = Redaction.of(Json.text(Map.of("title", text)));
        assertThat(Json.parse(json).orElseThrow().get("title").asText()).isEqualTo(safe);
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "GET https://shop.test:8443/cart?id=7 by ada@shop.test",
                "the bearer token expired, and the password reset page is down",
                "failed to refresh token: connection refused in AuthToken::refresh(), PWD=/srv/app",
                "docker run -u 1000:1000 sk-payments-worker-7d9f8b6c5d-x2x9z code=ConnectionResetByPeer cache_key=user7",
                "Authorization: failed for user 7; max_tokens=100 token_count=3",
                "commit 9fceb02d0ae598e95dc970b74767f19372d61af8 trace 4bf92f3577b34da6a3ce929d0e0e4736"
            })
    void whatIsNoSecretStays(String line) {
        assertThat(Redaction.of(line)).isEqualTo(line);
    }

    @Test
    void aPrivateKeyGoesWholeCutOffEscapedOrAcrossLogLines() {
        for (String text : List.of(
                BEGIN + "\r\n" + BODY + "\r\nshort=\r\n" + END,
                BEGIN + "\n" + BODY,
                "key " + BEGIN + "\\n" + BODY + "\\nshort=\\n" + END,
                Json.text(
                        Map.of("lines", List.of("09:00 " + BEGIN, "09:00 " + BODY, "09:00 short=", "09:00 " + END))))) {
            assertThat(Redaction.of(text)).contains(Redaction.MARK).doesNotContain(BODY, "short=");
        }
    }

    @Test
    void aValueEndsWhereTheNextPairBeginsAndMayStandOnTheNextLine() {
        assertThat(Redaction.of("token=abc,status=503&host=db")).isEqualTo("token=[REDACTED],status=503&host=db");
        assertThat(Redaction.of("- name: DB_PASSWORD\n  value: hunter2")).doesNotContain("hunter2");
        assertThat(Redaction.of("{\"name\": \"DB_PASSWORD\", \"value\": \"hunter2\"}"))
                .doesNotContain("hunter2");
    }

    @Test
    void longRunsOfOneThingDoNotOverflowTheStack() {
        for (String unit : List.of("a", "password=\"x", "://a:", BEGIN, "eyJ")) {
            assertThat(Redaction.of(unit.repeat(30_000 / unit.length()))).isNotEmpty();
        }
        assertThat(Redaction.of(BEGIN + "\n" + (BODY + "\n").repeat(300) + END)).doesNotContain(BODY);
        assertThat(Redaction.of("password=\"" + "x".repeat(50_000))).doesNotContain("xx");
    }
}
