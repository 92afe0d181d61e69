package dev.holdpoint.repository;

import dev.holdpoint.api.Question;
import dev.holdpoint.json.Digests;
import dev.holdpoint.store.IndexRange;
import dev.holdpoint.store.Store;
import dev.holdpoint.thread.Id;
import dev.holdpoint.thread.Labels;
import dev.holdpoint.thread.Membership;
import dev.holdpoint.thread.Metadata;
import dev.holdpoint.thread.Owner;
import dev.holdpoint.thread.OwnerSelector;
import dev.holdpoint.thread.QuestionRecord;
import dev.holdpoint.thread.Run;
import dev.holdpoint.thread.RunStatus;
import dev.holdpoint.thread.Schedule;
import dev.holdpoint.thread.Search;
import dev.holdpoint.thread.ThreadId;
import java.util.ArrayList;
import java.util.HexFormat;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Builds and queries index entries. Each is a path that ends in a position (a time and an id), such as {@code
 * r/<scope>/<status>/<agent>/<position>}. A filtered list is a merge of the groups that match, so that a record needs
 * one entry for each scope and none for each combination of filters. Under {@code l/<label>/}, each of a run's labels has
 * a copy of the entries of the run and its questions.
 */
public final class Index {
    /** The first facet of a schedule that an agent's file declares. */
    public static final String DECLARED = "declared";

    /** The scope that holds a second entry for every signed-in owner's record, for listing across owners. */
    private static final String EVERYONE = "*";

    private static final String ANONYMOUS = "-";
    /** Starts the scope of a group or a user that a rule names, which holds one more entry for each of the rule's questions. */
    private static final String NAMED = "+";

    /** Starts the scope of a principal, which holds one more entry for each record of its end users. */
    private static final String END_USERS = "#";

    /** The last time that fits in a position. */
    private static final long MAX_TIME = (1L << 44) - 1;

    private static final int ID_LENGTH = 32;
    private static final int MAX_RECORDS_PER_KEY = 16;
    private static final int SCAN_SIZE = 1_000;

    private final Store store;

    /**
     * Which records to list.
     *
     * @param owner empty to list every owner's records
     * @param member also lists the questions whose rules name this person, or a group of theirs
     * @param facets an optional filter for each part of the path between the scope and the position
     * @param after the {@link #position} to continue after
     */
    public record Query(
            Optional<Owner> owner,
            Membership member,
            List<Optional<String>> facets,
            Search search,
            @Nullable String after,
            boolean newestFirst,
            int limit) {
        public Query(
                Optional<Owner> owner,
                List<Optional<String>> facets,
                @Nullable String after,
                boolean newestFirst,
                int limit) {
            this(owner, Membership.NONE, facets, Search.ALL, after, newestFirst, limit);
        }

        private Query batchAfter(@Nullable String position) {
            return new Query(owner, member, facets, search, position, newestFirst, SCAN_SIZE);
        }

        /** Every record of these owners. */
        public static Query allOf(OwnerSelector owners) {
            var search = new Search(List.of(), Optional.of(owners), Search.ALL.since(), Search.ALL.until());
            return new Query(Optional.empty(), Membership.NONE, List.of(), search, null, false, Integer.MAX_VALUE);
        }
    }

    /** What can be listed. */
    public enum Kind {
        /** The facets are the status and the agent. */
        RUNS("r/"),
        /** The facets are the status, the agent and the type. */
        QUESTIONS("q/"),
        /** The facet is the agent. */
        SESSIONS("c/"),
        /** The facets are {@link #DECLARED} or not, and the agent. */
        SCHEDULES("schedule/");

        private final String prefix;

        Kind(String prefix) {
            this.prefix = prefix;
        }
    }

    /** What the index says of a run, which is known even if its thread cannot be read. */
    public record RunEntry(Id id, String agent, String position) {}

    Index(Store store) {
        this.store = store;
    }

    static List<String> entries(ThreadView thread, Run run, RunStatus status) {
        String path = status.label() + "/" + run.agent() + "/"
                + position(run.start().at(), thread.id().id(run.number()));
        return entries(Kind.RUNS, run.labels(), scopesOf(thread.origin().owner(), run.labels()), path);
    }

    static List<String> entries(ThreadView thread, QuestionRecord question) {
        String path = String.join(
                "/",
                question.status().label(),
                question.agent(),
                Question.plainType(question.posed().type()),
                position(question.askedAt(), thread.id().id(question.number())));
        Labels labels = thread.labelsOf(question);
        List<String> scopes = Stream.concat(
                        scopesOf(thread.origin().owner(), labels).stream(),
                        question.people().stream().flatMap(people -> scopesOf(people.groups(), people.users())))
                .distinct()
                .toList();
        return entries(Kind.QUESTIONS, labels, scopes, path);
    }

    private static List<String> entries(Kind kind, Labels labels, List<String> scopes, String path) {
        return Stream.concat(Stream.of(kind.prefix), labels.all().stream().map(label -> labelled(label, kind.prefix)))
                .flatMap(root -> scopes.stream().map(scope -> root + scope + "/" + path))
                .toList();
    }

    private static String labelled(String label, String kind) {
        return "l/" + label + "/" + kind;
    }

    static List<String> entries(ThreadView stored, Schedule schedule) {
        Owner owner = stored.origin().owner();
        String path = (schedule.declaredAs() == null ? "made" : DECLARED) + "/" + schedule.agent() + "/"
                + position(stored.origin().createdAt(), stored.id().id(0));
        return entries(Kind.SCHEDULES, Labels.NONE, scopesOf(owner, Labels.of(owner, Metadata.NONE, null)), path);
    }

    /** Only their owner lists sessions, so they have no entry in everyone's scope. */
    public static List<String> entriesOfSession(ThreadView thread, String agent) {
        return List.of("c/" + scopeOf(thread.origin().owner()) + "/" + agent + "/"
                + position(thread.origin().createdAt(), thread.id().id(0)));
    }

    public static List<String> entriesOfSpending(ThreadId counter) {
        return List.of("s/" + counter.id(0).hex());
    }

    public static String position(long time, Id id) {
        return position(time) + id.hex();
    }

    /** Sorts before the position of every record of this time. */
    private static String position(long time) {
        return HexFormat.of().toHexDigits(Math.clamp(time, 0, MAX_TIME)).substring(5);
    }

    /** Finds the records with this lookup key. Most keys have at most one. */
    public List<Id> find(LookupKey name) {
        return store.list(new IndexRange(name.prefix(), null, false, MAX_RECORDS_PER_KEY)).stream()
                .map(Index::idOf)
                .toList();
    }

    public List<Id> list(Kind kind, Query query) {
        return positions(kind, query).stream().map(Index::idOf).toList();
    }

    public List<String> positions(Kind kind, Query query) {
        return entries(kind.prefix, query).stream().map(IndexScan::positionOf).toList();
    }

    /** Whether the owner has a run or a session on the thread. It scans, and is for a thread whose header cannot be read. */
    public boolean isOwnerOf(Owner owner, ThreadId thread) {
        for (Kind kind : List.of(Kind.SESSIONS, Kind.RUNS)) {
            String prefix = kind.prefix + scopeOf(owner) + "/";
            for (List<String> page = store.list(new IndexRange(prefix, null, false, SCAN_SIZE));
                    !page.isEmpty();
                    page = store.list(new IndexRange(prefix, page.getLast(), false, SCAN_SIZE))) {
                if (page.stream().anyMatch(entry -> idOf(entry).thread().equals(thread))) return true;
            }
        }
        return false;
    }

    public List<RunEntry> runEntries(Query query) {
        return entries("r/", query).stream()
                .map(entry -> entry.split("/", -1))
                .map(parts ->
                        new RunEntry(idOf(parts[parts.length - 1]), parts[parts.length - 2], parts[parts.length - 1]))
                .toList();
    }

    /** How many schedules the principal and its end users have. */
    public long schedulesOf(String principal) {
        return Stream.of(scopeOf(new Owner(principal, "")), endUsersOf(principal))
                .mapToLong(scope -> store.count(Kind.SCHEDULES.prefix + scope + "/"))
                .sum();
    }

    /** How many records match, whatever the query's limit. */
    public long count(Kind kind, Query query) {
        // Everyone's scope and the anonymous one share no record, so their groups need not be merged.
        if (query.owner().isEmpty() && query.search().equals(Search.ALL))
            return groups(kind.prefix, List.of(EVERYONE, ANONYMOUS), query.facets()).stream()
                    .mapToLong(store::count)
                    .sum();
        long count = 0;
        for (List<String> batch = positions(kind, query.batchAfter(null));
                !batch.isEmpty();
                batch = positions(kind, query.batchAfter(batch.getLast()))) count += batch.size();
        return count;
    }

    /** The types of the questions with this status that the reader may list. An empty reader lists everyone's. */
    public List<String> questionTypes(Optional<Owner> reader, Membership member, Optional<String> status) {
        String kind = Kind.QUESTIONS.prefix;
        var query = new Query(reader, member, List.of(status), Search.ALL, null, false, 1);
        return groups(kind, scopeTerms(kind, query).getFirst(), query.facets()).stream()
                .map(group -> group.split("/", -1)[4])
                .distinct()
                .sorted()
                .toList();
    }

    public long openQuestions() {
        return Stream.of(EVERYONE, ANONYMOUS)
                .mapToLong(scope -> store.count("q/" + scope + "/open/"))
                .sum();
    }

    public List<ThreadId> spendings(@Nullable ThreadId after, int limit) {
        return store
                .list(new IndexRange(
                        "s/", after == null ? null : entriesOfSpending(after).getFirst(), false, limit))
                .stream()
                .map(entry -> idOf(entry).thread())
                .toList();
    }

    private List<String> entries(String kind, Query query) {
        Search search = query.search();
        List<String> roots = search.labels().isEmpty()
                ? List.of(kind)
                : search.labels().stream()
                        .distinct()
                        .map(label -> labelled(label, kind))
                        .toList();
        List<List<String>> terms = scopeTerms(kind, query).stream()
                .flatMap(scopes -> roots.stream().map(root -> groups(root, scopes, query.facets())))
                .toList();
        String lower = position(search.since());
        String upper = position(search.until());
        String after = query.after();
        if (after != null && query.newestFirst() && after.compareTo(upper) < 0) upper = after;
        if (after != null && !query.newestFirst() && after.compareTo(lower) > 0) lower = after;
        return new IndexScan(store, query.newestFirst(), query.limit()).between(lower, upper, terms);
    }

    /** A record matches if it is in some scope of each list. */
    private List<List<String>> scopeTerms(String kind, Query query) {
        Optional<OwnerSelector> wanted = query.search().owner();
        if (query.owner().isEmpty()) return List.of(wanted.map(Index::scopesOf).orElse(List.of(EVERYONE, ANONYMOUS)));
        Owner owner = query.owner().get();
        List<String> named = namedScopes(kind, query.member());
        var visible = new ArrayList<>(named);
        if (wanted.map(selector -> selector.includes(owner)).orElse(true)) visible.add(scopeOf(owner));
        return named.isEmpty() || wanted.isEmpty() ? List.of(visible) : List.of(visible, scopesOf(wanted.get()));
    }

    /** Format 1 indexed an end user's records under the end user alone, so the principal by itself does not find them. */
    private static List<String> scopesOf(OwnerSelector selector) {
        String principal = selector.principal();
        if (selector.user().isPresent())
            return List.of(scopeOf(new Owner(principal, selector.user().get())));
        return List.of(scopeOf(new Owner(principal, "")), endUsersOf(principal));
    }

    /** Finds the matching groups with a skip scan, so the cost does not grow with the size of a group. */
    private List<String> groups(String root, List<String> scopes, List<Optional<String>> facets) {
        var groups = new ArrayList<String>();
        for (String scope : scopes) {
            String prefix = root + scope + "/"
                    + facets.stream()
                            .takeWhile(Optional::isPresent)
                            .map(facet -> facet.orElseThrow() + "/")
                            .collect(Collectors.joining());
            List<String> next = store.list(new IndexRange(prefix, null, false, 1));
            while (!next.isEmpty()) {
                String group = next.getFirst().substring(0, next.getFirst().lastIndexOf('/') + 1);
                if (matches(group.substring(root.length()), facets)) groups.add(group);
                next = store.list(new IndexRange(prefix, group + IndexRange.TOP, false, 1));
            }
        }
        return groups;
    }

    private static boolean matches(String scopeAndFacets, List<Optional<String>> facets) {
        String[] parts = scopeAndFacets.split("/", -1);
        return IntStream.range(0, facets.size())
                .allMatch(i -> facets.get(i).map(parts[i + 1]::equals).orElse(true));
    }

    /** A person can be in hundreds of groups and rules name few, so the named scopes in use are scanned for theirs. */
    private List<String> namedScopes(String kind, Membership member) {
        var scopes = new ArrayList<String>();
        if (member.equals(Membership.NONE)) return scopes;
        Set<String> theirs = scopesOf(member.groups(), List.of(member.name(), member.subject()))
                .collect(Collectors.toSet());
        List<String> next = store.list(new IndexRange(kind + NAMED, null, false, 1));
        while (!next.isEmpty()) {
            String scope = next.getFirst().split("/", -1)[1];
            if (theirs.contains(scope)) scopes.add(scope);
            next = store.list(new IndexRange(kind + NAMED, kind + scope + "/" + IndexRange.TOP, false, 1));
        }
        return scopes;
    }

    private static Stream<String> scopesOf(List<String> groups, List<String> users) {
        return Stream.concat(
                        groups.stream().map("group "::concat), users.stream().map("user "::concat))
                .map(name -> NAMED + Digests.of(name.toLowerCase(Locale.ROOT)).substring(0, 24));
    }

    private static List<String> scopesOf(Owner owner, Labels labels) {
        if (owner.equals(Owner.ANONYMOUS)) return List.of(ANONYMOUS);
        return labels.ofEndUser()
                ? List.of(scopeOf(owner), EVERYONE, endUsersOf(owner.principal()))
                : List.of(scopeOf(owner), EVERYONE);
    }

    private static String endUsersOf(String principal) {
        return END_USERS + Digests.of(principal).substring(0, 24);
    }

    private static String scopeOf(Owner owner) {
        return owner.equals(Owner.ANONYMOUS)
                ? ANONYMOUS
                : Digests.of(owner.principal(), owner.user()).substring(0, 24);
    }

    public static Id idOf(String entry) {
        return Id.ofHex(entry.substring(entry.length() - ID_LENGTH));
    }
}
