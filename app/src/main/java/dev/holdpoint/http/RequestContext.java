package dev.holdpoint.http;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.MissingNode;
import com.fasterxml.jackson.databind.node.NullNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.holdpoint.admission.Idempotency;
import dev.holdpoint.api.Text;
import dev.holdpoint.auth.SignIn;
import dev.holdpoint.auth.Visitors;
import dev.holdpoint.budget.RequestMemory;
import dev.holdpoint.config.HttpSettings;
import dev.holdpoint.json.Json;
import dev.holdpoint.thread.Caller;
import dev.holdpoint.thread.Id;
import dev.holdpoint.thread.Owner;
import dev.holdpoint.thread.Page;
import dev.holdpoint.thread.RequestException;
import dev.holdpoint.thread.Trace;
import io.javalin.http.Context;
import java.io.IOException;
import java.time.Instant;
import java.time.OffsetDateTime;
import java.time.format.DateTimeParseException;
import java.util.Arrays;
import java.util.Collections;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalInt;
import java.util.TreeMap;
import java.util.function.Function;
import java.util.stream.Collectors;
import org.eclipse.jetty.ee10.servlet.ServletContextRequest;
import org.eclipse.jetty.util.BufferUtil;
import org.jspecify.annotations.Nullable;

/** One request and its reply. */
public final class RequestContext implements TurnFollower.Client {
    private static final int DEFAULT_PAGE = 20;
    private static final int MAX_PAGE_SIZE = 100;

    private final Context context;
    private final HttpSettings settings;
    private final RequestMemory memory;
    private final Map<String, String> sources = new HashMap<>();
    private @Nullable JsonNode body;
    private @Nullable Caller caller;
    private @Nullable Function<Function<String, Optional<String>>, Caller> identify;
    private @Nullable Upgrader upgrader;
    private boolean fromSoleUser;
    private Runnable beforeReplyEnds = () -> {};

    interface Upgrader {
        void upgrade(SocketHandler handler) throws IOException;
    }

    RequestContext(Context context, HttpSettings settings, RequestMemory memory) {
        this.memory = memory;
        this.context = context;
        this.settings = settings;
    }

    void signIn(SignIn signIn, Route.Audience audience) {
        var trace = new Trace(requestId(), RequestIds.traceparent(context).orElse(null));
        if (audience == Route.Audience.VISITORS && signIn.isVisit(this::header)) {
            String secret = header(Visitors.HEADER).orElseGet(Visitors::newSecret);
            Caller visitor = signIn.visitorOf(secret, Addresses.of(context), trace);
            identify = _ -> visitor;
            caller = visitor;
            setHeader(Visitors.HEADER, secret);
        } else {
            identify = headers -> signIn.callerOf(headers, trace);
            caller = identify.apply(this::header);
            fromSoleUser = signIn.isOpen()
                    && settings.host().isLoopbackAddress()
                    && caller.owner().equals(Owner.ANONYMOUS);
        }
    }

    /** The headers are copied, because a socket outlives its request. */
    SocketConnection.Handshake handshake(Route route, ErrorFormat errors) {
        var headers = new TreeMap<String, String>(String.CASE_INSENSITIVE_ORDER);
        for (String name : Collections.list(context.req().getHeaderNames()))
            header(name).ifPresent(value -> headers.put(name, value));
        var again = requireNonNull(identify);
        return new SocketConnection.Handshake(
                route,
                errors,
                caller().owner().principal(),
                () -> again.apply(name -> Optional.ofNullable(headers.get(name))),
                bodies());
    }

    void onUpgrade(Upgrader action) {
        upgrader = action;
    }

    /** Not available on a route that is open to all. */
    void upgrade(SocketHandler handler) throws IOException {
        requireNonNull(upgrader).upgrade(handler);
    }

    void beforeReplyEnds(Runnable action) {
        beforeReplyEnds = action;
    }

    /** The authenticated caller. Not available on a route that is open to all. */
    @Override
    public Caller caller() {
        return requireNonNull(caller);
    }

    /** Whether the server has no sign-in and listens only on loopback, and the request names no end user. */
    public boolean isFromSoleUser() {
        return fromSoleUser;
    }

    /** The body, which must be a JSON object. */
    public JsonField body() {
        var field = new JsonField("", json());
        var _ = field.object();
        return field;
    }

    /** Like {@link #body}, but an absent body counts as an empty object. */
    public JsonField bodyOrEmpty() {
        return json().isMissingNode() ? new JsonField("", Json.object()) : body();
    }

    /** Like {@link #bodyOrEmpty}, for a route that takes any JSON value. */
    public JsonField anyBody() {
        return new JsonField("", json().isMissingNode() ? Json.object() : json());
    }

    private JsonNode json() {
        if (body == null) body = bodies().read(context.req(), memory);
        return body;
    }

    private Bodies bodies() {
        return caller != null && caller.visitor() != null
                ? Bodies.OF_VISITORS
                : new Bodies(settings.maxBody(), "HOLDPOINT_MAX_BODY");
    }

    /** The body's exact bytes, for a caller who signs them in place of signing in. */
    public byte[] signedBody() throws IOException {
        return Bodies.SIGNED.readRaw(context.req(), memory);
    }

    /** A missing node if the body has not been read, or could not be. */
    public JsonNode bodySoFar() {
        return requireNonNullElse(body, MissingNode.getInstance());
    }

    /** Which part of the request a field was read from. */
    String sourceOf(String field) {
        return sources.getOrDefault(field, "body");
    }

    public String path(String name) {
        return context.pathParam(name);
    }

    /** Routes match with or without a final slash, but a relative address depends on it. */
    public boolean endsWithSlash() {
        return context.path().endsWith("/");
    }

    public Id pathId(String name, String what) {
        return Id.parse(path(name)).orElseThrow(() -> RequestException.notFound(what));
    }

    public Optional<String> query(String name) {
        sources.put(name, "query");
        return Optional.ofNullable(context.queryParam(name)).map(String::strip).filter(value -> !value.isEmpty());
    }

    /** Like {@link #query}, but refuses a second value, where ignoring it would mislead. */
    public Optional<String> queryOnce(String name) {
        Optional<String> value = query(name);
        if (context.queryParams(name).size() > 1)
            throw RequestException.invalid(name, name + " may be given only once.");
        return value;
    }

    /** The parameters whose names have this prefix, each with all of its values, exactly as they were sent. */
    public Map<String, List<String>> queriesStartingWith(String prefix) {
        var found = new LinkedHashMap<>(context.queryParamMap());
        found.keySet().removeIf(name -> !name.startsWith(prefix));
        found.keySet().forEach(name -> sources.put(name, "query"));
        return found;
    }

    public Optional<Instant> queryTime(String name) {
        try {
            // An offset's plus sign arrives as a space unless the client escapes it.
            return query(name)
                    .map(text -> text.replaceFirst(" (?=\\d\\d:\\d\\d$)", "+").replace(' ', 'T'))
                    .map(text -> OffsetDateTime.parse(text).toInstant());
        } catch (DateTimeParseException _) {
            throw RequestException.invalid(name, name + " must be an RFC 3339 time, such as 2030-01-31T09:00:00Z.");
        }
    }

    /** Refuses a query parameter that the route has not read, where ignoring a misspelt filter would mislead. */
    public void refuseUnreadQuery() {
        for (String name : context.queryParamMap().keySet()) {
            if (!sources.containsKey(name) && !name.equals("api-version"))
                throw RequestException.invalid(
                        "query",
                        "There is no parameter " + Text.shorten(name, 50) + ". Choose from: "
                                + sources.keySet().stream()
                                        .filter(known -> "query".equals(sources.get(known)))
                                        .sorted()
                                        .collect(Collectors.joining(", "))
                                + ".");
        }
    }

    public Optional<String> header(String name) {
        sources.put(name, "header");
        return Optional.ofNullable(context.header(name)).map(String::strip).filter(value -> !value.isEmpty());
    }

    public OptionalInt queryNumber(String name, int min, int max) {
        return number(name, query(name), min, max);
    }

    public OptionalInt headerNumber(String name, int min, int max) {
        return number(name, header(name), min, max);
    }

    private static OptionalInt number(String name, Optional<String> text, int min, int max) {
        if (text.isEmpty()) return OptionalInt.empty();
        JsonNode value = Json.parse(text.get()).orElse(NullNode.getInstance());
        return OptionalInt.of((int) new JsonField(name, value).whole(min, max));
    }

    /** The enum's constant that the parameter names, in any letter case. */
    public <E extends Enum<E>> Optional<E> queryChoice(String name, Class<E> type) {
        return query(name)
                .map(text -> Arrays.stream(type.getEnumConstants())
                        .filter(value -> value.name().equalsIgnoreCase(text))
                        .findFirst()
                        .orElseThrow(() -> RequestException.invalid(
                                name, name + " must be one of " + Json.text(type.getEnumConstants()) + ".")));
    }

    /** Reads the query parameter {@code order}. */
    public boolean descending(boolean fallback) {
        return queryChoice("order", Order.class).map(Order.DESC::equals).orElse(fallback);
    }

    private enum Order {
        ASC,
        DESC
    }

    public int limit() {
        return queryNumber("limit", 1, MAX_PAGE_SIZE).orElse(DEFAULT_PAGE);
    }

    public @Nullable Id afterId() {
        return query("after")
                .map(text -> Id.parse(text)
                        .orElseThrow(() ->
                                RequestException.invalid("after", "after must be the last_id of the page before.")))
                .orElse(null);
    }

    public @Nullable Idempotency idempotency() {
        return idempotencyKey().forBody(this::bodyOrEmpty);
    }

    /** The route leaves out the API version prefix, so a retry may use another base URL. */
    public IdempotencyKey idempotencyKey() {
        return new IdempotencyKey(
                header(IdempotencyKey.HEADER), context.path().replaceFirst("^(/openai)?/v1(?=/)", ""));
    }

    /** The public URL of this server, with no trailing slash. */
    public String baseUrl() {
        return settings.publicUrl()
                .map(url -> url.toString().replaceFirst("/+$", ""))
                .orElseGet(() -> {
                    boolean secure = header("X-Forwarded-Proto")
                            .filter(scheme -> scheme.regionMatches(true, 0, "https", 0, 5))
                            .isPresent();
                    return (secure ? "https://" : "http://") + header("Host").orElse("localhost");
                });
    }

    public String requestId() {
        return requireNonNullElse(context.res().getHeader(RequestIds.HEADER), "");
    }

    /** Whether the client has closed its connection. Call this only after the body has been read. */
    @Override
    public boolean clientHasGone() {
        var connection = ServletContextRequest.getServletContextRequest(context.req())
                .getConnectionMetaData()
                .getConnection();
        try {
            // If the read finds a byte, it has consumed part of a pipelined request, so that connection is closed too.
            if (connection.getEndPoint().fill(BufferUtil.allocate(1)) == 0) return false;
        } catch (IOException reset) {
            // A connection reset also means that the client has gone.
        }
        connection.getEndPoint().close();
        return true;
    }

    public void setHeader(String name, String value) {
        context.header(name, value);
    }

    public void reply(Object json) throws IOException {
        reply(200, "application/json", Json.bytes(json));
    }

    /** Replies with {@code {data, has_more, last_id}}. Each item has an {@code id}. */
    public <T> void replyWithPage(Page<T> page, Function<T, ObjectNode> toJson) throws IOException {
        reply(pageOf(page, toJson));
    }

    public static <T> ObjectNode pageOf(Page<T> page, Function<T, ObjectNode> toJson) {
        ObjectNode list = Json.object();
        ArrayNode data =
                list.putArray("data").addAll(page.items().stream().map(toJson).toList());
        return list.put("has_more", page.hasMore())
                .set("last_id", data.path(data.size() - 1).get("id"));
    }

    public void reply(int status, String type, byte[] bytes) throws IOException {
        beforeReplyEnds.run();
        context.res().setStatus(status);
        context.res().setContentType(type);
        context.res().setContentLength(bytes.length);
        context.res().getOutputStream().write(bytes);
    }

    /** A browser blocks a script from another origin if its 304 has another type. */
    public void replyNotModified(String type) {
        context.status(304).contentType(type);
    }

    public void download(String type, String filename, Download.Source source) throws IOException {
        beforeReplyEnds.run();
        Download.send(context, type, filename, source);
    }

    public EventStream stream() throws IOException {
        return new EventStream(context.res(), settings.heartbeat(), beforeReplyEnds);
    }
}
