package dev.holdpoint.repository;

import dev.holdpoint.api.Question;
import dev.holdpoint.json.Digests;
import dev.holdpoint.store.IndexRange;
import dev.holdpoint.store.Store;
import dev.holdpoint.thread.Id;
import dev.holdpoint.thread.Membership;
import dev.holdpoint.thread.Owner;
import dev.holdpoint.thread.QuestionRecord;
import dev.holdpoint.thread.Run;
import dev.holdpoint.thread.RunStatus;
import dev.holdpoint.thread.ThreadId;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashSet;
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
 * one entry for each scope and none for each combination of filters.
 */
public final class Index {
    /** The scope that holds a second entry for every signed-in owner's record, for listing across owners. */
    private static final String EVERYONE = "*";

    private static final String ANONYMOUS = "-";
    /** Starts the scope of a group or a user that a rule names, which holds one more entry for each of the rule's questions. */
    private static final String NAMED = "+";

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
            @Nullable String after,
            boolean newestFirst,
            int limit) {
        public Query(
                Optional<Owner> owner,
                List<Optional<String>> facets,
                @Nullable String after,
                boolean newestFirst,
                int limit) {
            this(owner, Membership.NONE, facets, after, newestFirst, limit);
        }
    }

    /** What can be listed. */
    public enum Kind {
        /** The facets are the status and the agent. */
        RUNS("r/"),
        /** The facets are the status, the agent and the type. */
        QUESTIONS("q/"),
        /** The facet is the agent. */
        SESSIONS("c/");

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
        return scopesOf(thread.origin().owner()).stream()
                .map(scope -> "r/" + scope + "/" + path)
                .toList();
    }

    static List<String> entries(ThreadView thread, QuestionRecord question) {
        String path = String.join(
                "/",
                question.status().label(),
                question.agent(),
                Question.plainType(question.posed().type()),
                position(question.askedAt(), thread.id().id(question.number())));
        return Stream.concat(
                        scopesOf(thread.origin().owner()).stream(),
                        question.people().stream().flatMap(people -> scopesOf(people.groups(), people.users())))
                .distinct()
                .map(scope -> "q/" + scope + "/" + path)
                .toList();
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
        return HexFormat.of().toHexDigits(time).substring(5) + id.hex();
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
        return entries(kind.prefix, query).stream()
                .map(entry -> entry.substring(entry.lastIndexOf('/') + 1))
                .toList();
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
                .map(parts -> new RunEntry(idOf(parts[4]), parts[3], parts[4]))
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

    /** A record that changes its status during the search can be found in two groups, and is listed once. */
    private List<String> entries(String kind, Query query) {
        var seen = new HashSet<Id>();
        Comparator<String> byPosition = Comparator.comparing(entry -> entry.substring(entry.lastIndexOf('/')));
        return groups(kind, query).stream()
                .flatMap(group -> store
                        .list(new IndexRange(
                                group,
                                query.after() == null ? null : group + query.after(),
                                query.newestFirst(),
                                query.limit()))
                        .stream())
                .sorted(query.newestFirst() ? byPosition.reversed() : byPosition)
                .filter(entry -> seen.add(idOf(entry)))
                .limit(query.limit())
                .toList();
    }

    /** Finds the matching groups with a skip scan, so the cost does not grow with the size of a group. */
    private List<String> groups(String kind, Query query) {
        var groups = new ArrayList<String>();
        for (String scope : query.owner()
                .map(owner -> scopesOf(kind, owner, query.member()))
                .orElse(List.of(EVERYONE, ANONYMOUS))) {
            String prefix = kind + scope + "/"
                    + query.facets().stream()
                            .takeWhile(Optional::isPresent)
                            .map(facet -> facet.orElseThrow() + "/")
                            .collect(Collectors.joining());
            List<String> next = store.list(new IndexRange(prefix, null, false, 1));
            while (!next.isEmpty()) {
                String group = next.getFirst().substring(0, next.getFirst().lastIndexOf('/') + 1);
                if (matches(group, query.facets())) groups.add(group);
                next = store.list(new IndexRange(prefix, group + IndexRange.TOP, false, 1));
            }
        }
        return groups;
    }

    private static boolean matches(String group, List<Optional<String>> facets) {
        String[] parts = group.split("/", -1);
        return IntStream.range(0, facets.size())
                .allMatch(i -> facets.get(i).map(parts[i + 2]::equals).orElse(true));
    }

    /** A person can be in hundreds of groups and rules name few, so the named scopes in use are scanned for theirs. */
    private List<String> scopesOf(String kind, Owner owner, Membership member) {
        var scopes = new ArrayList<>(List.of(scopeOf(owner)));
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

    private static List<String> scopesOf(Owner owner) {
        return owner.equals(Owner.ANONYMOUS) ? List.of(ANONYMOUS) : List.of(scopeOf(owner), EVERYONE);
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
