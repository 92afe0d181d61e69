package dev.holdpoint.schedule;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.holdpoint.config.Environment;
import dev.holdpoint.thread.RequestException;
import dev.holdpoint.thread.Timing;
import java.time.DayOfWeek;
import java.time.Instant;
import java.time.LocalDateTime;
import java.time.OffsetDateTime;
import java.time.ZoneId;
import java.time.ZoneOffset;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.List;
import java.util.Optional;
import java.util.Random;
import java.util.stream.Collectors;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class TimingsTest {
    private static Timing read(String cron, String zone, String every) {
        return Timings.read(
                Optional.ofNullable(cron),
                Optional.ofNullable(zone),
                Optional.ofNullable(every),
                Environment::parseDuration);
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            # Summer time begins: 02:30 does not exist.
            30 2 * * *       | Europe/Berlin       | 2030-03-30T02:30+01:00 | 2030-03-31T03:00+02:00 2030-04-01T02:30+02:00
            0,30 2,3 * * *   | Europe/Berlin       | 2030-03-31T01:00+01:00 | 2030-03-31T03:00+02:00 2030-03-31T03:30+02:00 2030-04-01T02:00+02:00
            30 * * * *       | Europe/Berlin       | 2030-03-31T01:00+01:00 | 2030-03-31T01:30+01:00 2030-03-31T03:30+02:00
            0 * * * *        | Europe/Berlin       | 2030-03-31T01:00+01:00 | 2030-03-31T03:00+02:00 2030-03-31T04:00+02:00
            0 9 * * *        | America/New_York    | 2030-03-09T09:00-05:00 | 2030-03-10T09:00-04:00
            @daily           | America/Santiago    | 2024-09-07T00:00-04:00 | 2024-09-08T01:00-03:00 2024-09-09T00:00-03:00
            # Summer time ends: 02:30 comes twice.
            30 2 * * *       | Europe/Berlin       | 2030-10-26T02:30+02:00 | 2030-10-27T02:30+02:00 2030-10-28T02:30+01:00
            30 2 * * *       | Europe/Berlin       | 2030-10-27T02:10+01:00 | 2030-10-28T02:30+01:00
            */30 * * * *     | Europe/Berlin       | 2030-10-27T02:10+02:00 | 2030-10-27T02:30+02:00 2030-10-27T02:00+01:00 2030-10-27T02:30+01:00 2030-10-27T03:00+01:00
            45 1 * * *       | Australia/Lord_Howe | 2024-04-07T00:00+11:00 | 2024-04-07T01:45+11:00 2024-04-08T01:45+10:30
            # The calendar.
            0 0 29 2 *       | UTC                 | 2096-03-01T00:00Z      | 2104-02-29T00:00Z
            0 0 31 * *       | UTC                 | 2030-01-31T00:00Z      | 2030-03-31T00:00Z 2030-05-31T00:00Z
            0 * 1 jul *      | Europe/Berlin       | 2030-01-01T00:00+01:00 | 2030-07-01T00:00+02:00
            0 8 * * mon-fri  | Asia/Kolkata        | 2030-01-04T08:00+05:30 | 2030-01-07T08:00+05:30
            0 0 * * SAT-SUN  | UTC                 | 2030-01-01T00:00Z      | 2030-01-05T00:00Z 2030-01-06T00:00Z 2030-01-12T00:00Z
            0 0 * * SUN-TUE  | UTC                 | 2030-01-01T00:00Z      | 2030-01-06T00:00Z 2030-01-07T00:00Z 2030-01-08T00:00Z 2030-01-13T00:00Z
            0 0 * * SAT,SUN  | UTC                 | 2030-01-01T00:00Z      | 2030-01-05T00:00Z 2030-01-06T00:00Z 2030-01-12T00:00Z
            0 0 13 * 5       | UTC                 | 2030-01-05T00:00Z      | 2030-01-11T00:00Z 2030-01-13T00:00Z
            ' *   * * * * '  |                     | 2030-01-01T00:00:00.5Z | 2030-01-01T00:01Z
            """)
    void ticks(String cron, String zone, OffsetDateTime from, String expected) {
        Timing timing = read(cron, zone, null);
        long time = from.toInstant().toEpochMilli();
        for (String tick : expected.split(" ", -1)) {
            time = Timings.tickAfter(timing, 0, time);
            assertThat(Instant.ofEpochMilli(time)
                            .atZone(ZoneId.of(timing.cron().timezone()))
                            .toOffsetDateTime())
                    .hasToString(tick);
        }
    }

    @Test
    void aPastedExpressionAndAZoneInAnotherCaseAreReadAsMeant() {
        assertThat(read("30\u00a08 * *\u202fMON-FRI", "europe/berlin", null).cron())
                .isEqualTo(new Timing.Cron("30 8 * * MON-FRI", "Europe/Berlin"));
        assertThat(read("@daily", "utc", null).cron().timezone()).isEqualTo("UTC");
    }

    @ParameterizedTest
    @CsvSource({"1s, 1000", "90 min, 5400000", "1.5h, 5400000", "PT15M, 900000", "p1d, 86400000"})
    void anIntervalKeepsThePhaseOfItsCreation(String every, long millis) {
        Timing timing = read(null, null, every);

        assertThat(Timings.tickAfter(timing, 7, 7)).isEqualTo(7 + millis);
        assertThat(Timings.tickAfter(timing, 7, 6 + 5 * millis)).isEqualTo(7 + 5 * millis);
    }

    @ParameterizedTest
    @CsvSource(delimiter = ';', textBlock = """
            0 0 30 2 *      ;              ;        ; cron names no date that exists
            0 0 31 4,6 *    ;              ;        ; cron names no date that exists
            * * * *         ;              ;        ; five fields
            0 0 9 * * *     ;              ;        ; five fields
            @reboot         ;              ;        ; five fields
            0 1|2 * * *     ;              ;        ; five fields
            60 * * * *      ;              ;        ; cron must be
            0 24 * * *      ;              ;        ; cron must be
            */0 * * * *     ;              ;        ; cron must be
            0 0 0 * *       ;              ;        ; cron must be
            0 0 L * *       ;              ;        ; cron must be
            - / , a b       ;              ;        ; cron must be
            0 22-2 * * *    ;              ;        ; cron must be
            0 0 * * *       ; Mars/Olympus ;        ; timezone must be
            0 0 * * *       ; ../etc       ;        ; timezone must be
                            ;              ;        ; cron or every is required
            0 0 * * *       ;              ; 1h     ; every cannot be given together
                            ; UTC          ; 1h     ; timezone applies only to cron
                            ;              ; 999ms  ; every must be
                            ;              ; 0      ; every must be
                            ;              ; 60     ; every must be
                            ;              ; -PT1H  ; every must be
                            ;              ; P1M    ; every must be
                            ;              ; PT9999999999999H ; every must be
            """)
    void mistakes(String cron, String zone, String every, String message) {
        assertThatThrownBy(() -> read(cron, zone, every))
                .hasMessageContaining(message)
                .isInstanceOfSatisfying(
                        RequestException.class, e -> assertThat(e.getMessage()).startsWith(e.field() + " "));
    }

    private record Field(String text, BitSet values) {
        static Field random(Random random, int min, int max) {
            int low = random.nextInt(min, max);
            int high = random.nextInt(low + 1, max + 1);
            int step = random.nextInt(2, 5);
            return switch (random.nextInt(7)) {
                case 0 -> of("" + high, high, high, 1);
                case 1 -> of(low + "," + high, low, high, high - low);
                case 2 -> of(low + "-" + high, low, high, 1);
                case 3 -> of(low + "-" + high + "/" + step, low, high, step);
                case 4 -> of("*/" + step, min, max, step);
                default -> of("*", min, max, 1);
            };
        }

        static Field of(String text, int low, int high, int step) {
            var values = new BitSet();
            for (int value = low; value <= high; value += step) values.set(value);
            return new Field(text, values);
        }
    }

    @Test
    void randomExpressionsAgreeWithASearchOfTheCalendar() {
        var random = new Random(1);
        var wrong = new ArrayList<String>();
        for (int i = 0; i < 1_000; i++) {
            List<Field> fields = List.of(
                    Field.random(random, 0, 59),
                    Field.random(random, 0, 23),
                    Field.random(random, 1, 29),
                    Field.random(random, 1, 12),
                    Field.random(random, 0, 7));
            if (fields.get(2).text().startsWith("*"))
                fields.get(2)
                        .values()
                        .or(Field.of("", 1, 31, fields.get(2).values().nextSetBit(2) - 1)
                                .values());
            String cron = fields.stream().map(Field::text).collect(Collectors.joining(" "));
            LocalDateTime from = LocalDateTime.of(2030, 1, 1, 0, 0).plusMinutes(random.nextInt(1_000_000));
            LocalDateTime expected = from.plusMinutes(1);
            while (true) {
                if (!matchesDay(fields, expected))
                    expected = expected.toLocalDate().plusDays(1).atStartOfDay();
                else if (fields.get(1).values().get(expected.getHour())
                        && fields.get(0).values().get(expected.getMinute())) break;
                else expected = expected.plusMinutes(1);
            }
            Instant found = new CronTimes(cron, ZoneOffset.UTC).after(from.toInstant(ZoneOffset.UTC));
            if (!found.equals(expected.toInstant(ZoneOffset.UTC)))
                wrong.add(cron + " after " + from + ": " + found + ", not " + expected);
        }
        assertThat(wrong).isEmpty();
    }

    /** If both kinds of day are restricted, either may match. */
    private static boolean matchesDay(List<Field> fields, LocalDateTime time) {
        boolean ofMonth = fields.get(2).values().get(time.getDayOfMonth());
        BitSet weekdays = fields.get(4).values();
        boolean ofWeek = weekdays.get(time.getDayOfWeek().getValue())
                || (time.getDayOfWeek() == DayOfWeek.SUNDAY && weekdays.get(0));
        boolean either =
                !fields.get(2).text().equals("*") && !fields.get(4).text().equals("*");
        return fields.get(3).values().get(time.getMonthValue()) && (either ? ofMonth || ofWeek : ofMonth && ofWeek);
    }
}
