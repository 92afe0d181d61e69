package dev.holdpoint.rules;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.holdpoint.approval.Subject;
import dev.holdpoint.json.Json;
import dev.holdpoint.thread.Rules;
import java.io.IOException;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class ConditionTest {
    @TempDir
    Path folder;

    private String outcome(String when, ObjectNode args, ObjectNode state) throws IOException {
        Rules.Condition condition = new RulesFolder(folder)
                .read("rules:\n- name: a\n  approve: true\n  when: |\n    " + when)
                .rules()
                .entries()
                .getFirst()
                .when();
        String agent = RulesFolder.AGENTS.names().getFirst();
        return switch (condition.evaluate(new Subject(
                agent, "Tool-approval", "refund", args, Json.object().put("n", 1), state, "key:ada"))) {
            case Rules.Result.Evaluated(boolean holds) -> String.valueOf(holds);
            case Rules.Result.Failed(String reason) -> "failed: " + reason;
        };
    }

    private String outcome(String when, String x) throws IOException {
        return outcome(when, Json.object().set("x", Json.parse(x).orElseThrow()), Json.object());
    }

    @ParameterizedTest
    @CsvSource(delimiter = ';', textBlock = """
            args.x > 1000; 1000.0000000000000001; true
            args.x > 1000; 1000.0; false
            1000.5 < args.x; 1001; true
            args.x <= 20; 20.0000000000000001; false
            args.x <= 20.0; 20; true
            args.x >= 19.99; 19.99; true
            args.x > 1000; 1e400; true
            args.x < -1000; -1e400; true
            args.x > 0; 1e-400; true
            args.x > 9223372036854775807; 9223372036854775808; true
            args.x == 9007199254740992.0; 9007199254740993; false
            args.x == 5; 5.00; true
            5.0 == args.x; 5; true
            args.x != 5u; 5e0; false
            args.x in [1, 2.5]; 2.50; true
            args.x in [1.0, 2.0]; 2; true
            0.1 in args.x; [0.10000000000000000001]; false
            args.x == [1.0, {"a": 0.5}]; [1, {"a": 0.50}]; true
            args.x.qty * args.x.price > 1000; {"qty": 3, "price": 333.34}; true
            args.x * args.x > 1000; 9223372036854775807; true
            args.x + 0.2 == 0.3; 0.1; true
            args.x - 1 < -0.5; 0.25; true
            -args.x > 1000; -1000.5; true
            args.x / 100 > 10; 1050; true
            args.x / 3 * 3 == args.x; 1000; true
            args.x / -3 < -333.33; 1000; true
            args.x % 2 == 1.5; 7.5; true
            int(args.x) == -2; -2.9; true
            double(args.x) > 1000; "1000.0000000000000001"; true
            size(args.x) > 1.5; [1, 2]; true
            args.x[args.x[0] - 1] == 7; [2.0, 7]; true
            args.x.exists(item, item.price > 9.5); [{"price": 1}, {"price": 9.51}]; true
            args.x.map(n, n * 2).all(n, n >= 1); [0.5, 3]; true
            args.x.filter(n, n > 1).exists_one(n, n == 1.5); [0.5, 1.5, 3]; true
            """)
    void numbersAreExact(String when, String x, String expected) throws IOException {
        assertThat(outcome(when, x)).isEqualTo(expected);
    }

    @ParameterizedTest
    @CsvSource(delimiter = ';', textBlock = """
            args.y > 1000; 1; y
            args.x > 1000; "5000"; cannot order text and a number
            args.x == 5000; "5000"; cannot compare text and a number
            args.x != true; "true"; cannot compare
            args.x in [5000]; "5000"; cannot compare
            args.x > "1000"; "900"; double()
            args.x <= 20; null; cannot order null
            args.x <= 20; [5]; cannot order a list
            args.x.y <= 20; null; ''
            args.x[3] > 1; [1]; ''
            args.x + 1 > 1000; 1e999999999; digits
            args.x <= 20; 1e-999999999; digits
            1 / args.x > 1; 0; division by zero
            double(args.x) <= 20; "NaN"; expected a number
            uint(args.x) <= 20; 20.5; ''
            args.x; 1; neither true nor false
            tool.matches(args.x); "("; ''
            has(args.x.amount) && args.x.amount > 1000; "{\\"amount\\": 5000}"; ''
            has(args.x.amount) && args.x.amount > 1000; [{"amount": 5000}]; ''
            args.x.exists(n, n > 1000); 5000; ''
            tool == "refund" && args.y > 1; 1; y
            """)
    void whatCannotBeEvaluatedFails(String when, String x, String reason) throws IOException {
        assertThat(outcome(when, x)).startsWith("failed: ").contains(reason);
    }

    @ParameterizedTest
    @CsvSource(delimiter = ';', textBlock = """
            args.y > 1 && tool == "other"; 1; false
            args.x > 1 && tool == "other"; "text"; false
            args.y > 1 || payload.n == 1; 1; true
            has(args.y) && args.y > 1; 1; false
            !has(state.order) && "x" in args; 1; true
            args.x == null; null; true
            args.x != null; 0.5; true
            "b" in args.x; [1, null, "b"]; true
            args.x; true; true
            args.x.lowerAscii().trim().endsWith("@example.com"); " A@Example.com "; true
            args.x.split("/")[1] + "!" == "b!"; "a/b"; true
            args.x.matches("^https://"); "https://a"; true
            args.x >= "2026-01-01"; "2026-02-01"; true
            timestamp(args.x) - timestamp("2026-01-01T00:00:00Z") > duration("1h"); "2026-01-02T00:00:00Z"; true
            owner == "Ada" && "key:ADA" == owner && owner in ["fay", "ada"]; 1; true
            owner != "ada" || owner == ""; 1; false
            agent == "Critic" && type == "TOOL-APPROVAL"; 1; true
            args.x.exists(owner, owner == "Ada"); ["Ada"]; true
            """)
    void conditionsSeeTheCall(String when, String x, String expected) throws IOException {
        assertThat(outcome(when, x)).isEqualTo(expected);
    }

    @Test
    void iterationsAreBounded() throws IOException {
        ArrayNode items = Json.array();
        for (int i = 0; i < 1_000; i++) items.add(i);

        assertThat(outcome("args.x.all(a, a >= 0)", items.toString())).isEqualTo("true");
        assertThat(outcome("args.x.all(a, args.x.all(b, a + b >= 0))", items.toString()))
                .startsWith("failed: ");
    }

    @Test
    void onlyWhatAConditionReadsIsConverted() throws IOException {
        ObjectNode state = Json.object();
        state.putObject("order").put("total", 5).put("unconvertible", Double.NaN);

        assertThat(outcome("has(state.order.total) && state.order.total == 5", Json.object(), state))
                .isEqualTo("true");
        assertThat(outcome("state.order.unconvertible < 5", Json.object(), state))
                .startsWith("failed: ");
    }
}
