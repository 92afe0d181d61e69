package dev.holdpoint.http.a2a;

import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.holdpoint.conversation.ChatReader;
import dev.holdpoint.engine.EngineApi;
import dev.holdpoint.http.JsonField;
import dev.holdpoint.json.Json;
import dev.holdpoint.service.RunReader;
import dev.holdpoint.thread.Caller;
import dev.holdpoint.thread.Id;
import dev.holdpoint.thread.Page;
import dev.holdpoint.thread.RunStatus;
import dev.holdpoint.thread.ThreadId;
import java.time.Instant;
import java.time.format.DateTimeParseException;
import java.util.Arrays;
import java.util.Comparator;
import java.util.HexFormat;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Optional;

/**
 * {@code ListTasks}. A2A orders tasks by last change, but runs are indexed by start time, so this sorts a bounded
 * number of the newest runs.
 */
record TaskListing(EngineApi services, Caller caller, Dialect dialect) {
    private static final int MAX_RUNS = 500;
    private static final int DEFAULT_PAGE = 50;
    private static final int MAX_PAGE_SIZE = 100;

    ObjectNode page(JsonField params, Optional<String> agent, Optional<ThreadId> context) {
        Optional<RunStatus> status = status(params.get("status"));
        long since = params.get("statusTimestampAfter")
                .optionalText()
                .map(text -> time(params.get("statusTimestampAfter")))
                .orElse(0L);
        int size = params.get("pageSize")
                .optional()
                .map(given -> (int) given.whole(1, MAX_PAGE_SIZE))
                .orElse(DEFAULT_PAGE);
        Optional<String> after = params.get("pageToken").optionalText();
        if (after.filter(token -> !token.matches("[0-9a-f]{48}")).isPresent())
            throw params.get("pageToken").wrong("must be a nextPageToken");

        // A working task is a run that is running or waiting, so one status cannot find them all.
        Optional<RunStatus> indexed = status.filter(wanted -> wanted != RunStatus.RUNNING);
        List<RunReader.Summary> all = context
                .map(thread -> services.runReader().ofThread(caller, thread))
                .orElseGet(() -> services.runReader().newest(caller, new RunReader.Filter(indexed, agent), MAX_RUNS))
                .stream()
                .filter(run -> run.latestTurn().changedAt() >= since
                        && status.map(dialect::state)
                                .map(dialect.state(run.latestTurn().status())::equals)
                                .orElse(true))
                .sorted(Comparator.comparing(TaskListing::token).reversed())
                .toList();
        var tokens = new LinkedHashMap<Id, String>();
        all.stream()
                .filter(run ->
                        after.map(token -> token(run).compareTo(token) < 0).orElse(true))
                .forEach(run -> tokens.put(run.id(), token(run)));
        Page<ChatReader.RunTurns> page = services.chatReader().ofRuns(caller, List.copyOf(tokens.keySet()), size);
        int history = A2aProtocol.historyLength(params, 0);
        boolean artifacts = params.get("includeArtifacts").flag(false);
        ObjectNode json = Json.object()
                .put(
                        "nextPageToken",
                        page.hasMore() ? tokens.get(page.items().getLast().run()) : "")
                .put("pageSize", size)
                .put("totalSize", all.size());
        return json.set(
                "tasks",
                Json.array()
                        .addAll(page.items().stream()
                                .map(run -> new TaskJson(dialect, run).task(history, artifacts))
                                .toList()));
    }

    private static String token(RunReader.Summary run) {
        return HexFormat.of().toHexDigits(run.latestTurn().changedAt())
                + run.id().hex();
    }

    private Optional<RunStatus> status(JsonField given) {
        return given.optionalText()
                .filter(text -> !text.equals("TASK_STATE_UNSPECIFIED"))
                .map(text -> Arrays.stream(RunStatus.values())
                        .filter(status -> Arrays.stream(Dialect.values())
                                .anyMatch(any -> any.state(status).equalsIgnoreCase(text)))
                        .findFirst()
                        .orElseThrow(() -> given.wrong("must be one of "
                                + Arrays.stream(RunStatus.values())
                                        .map(dialect::state)
                                        .distinct()
                                        .toList())));
    }

    private static long time(JsonField given) {
        try {
            return Instant.parse(given.text()).toEpochMilli();
        } catch (DateTimeParseException | ArithmeticException e) {
            throw given.wrong("must be a time such as 2030-01-31T12:00:00Z");
        }
    }
}
