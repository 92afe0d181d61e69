package dev.holdpoint.runtime;

import dev.holdpoint.api.GraphAgent;
import java.io.Externalizable;
import java.io.InvalidClassException;
import java.io.ObjectInputFilter;
import java.io.Serializable;
import java.lang.reflect.InvocationHandler;
import java.lang.reflect.Method;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Stream;

/**
 * The classes that a graph's state may hold when it is read from the store. Reading an object can run its class's code, so
 * a library's class is allowed only if it is plain data.
 *
 * @param packages the author's packages, each with those below it
 */
record StoredClasses(List<String> packages) {
    private static final Set<String> JDK_PACKAGES = Set.of(
            "java.lang",
            "java.math",
            "java.time",
            "java.time.chrono",
            "java.time.zone",
            "java.util",
            "java.util.concurrent",
            "java.util.concurrent.atomic",
            "java.util.concurrent.locks");
    private static final Set<String> JDK_CLASSES =
            Set.of("java.net.URI", "java.sql.Date", "java.sql.Time", "java.sql.Timestamp");
    private static final List<String> LIBRARIES = List.of("dev.langchain4j", "org.bsc.langgraph4j");
    private static final Set<String> HOOKS = Set.of("readObject", "readObjectNoData", "readResolve", "finalize");
    private static final int MAX_DEPTH = 200;

    /** The author's own packages are those below the first two parts of theirs, such as {@code com.acme}. */
    static StoredClasses of(GraphAgent agent) {
        String own = agent.author().getPackageName().replaceFirst("^([^.]+\\.[^.]+)\\..*", "$1");
        return new StoredClasses(Stream.of(List.of(own), LIBRARIES, agent.storedPackages())
                .flatMap(List::stream)
                .toList());
    }

    /** No array can be much longer than the bytes that hold it, though a hash table is somewhat longer than its content. */
    static ObjectInputFilter limitsFor(int bytes) {
        return info -> info.depth() > MAX_DEPTH || info.arrayLength() > 8L * bytes + 1_024
                ? ObjectInputFilter.Status.REJECTED
                : ObjectInputFilter.Status.UNDECIDED;
    }

    Class<?> require(Class<?> type) throws InvalidClassException {
        if (allows(type)) return type;
        throw new InvalidClassException(type.getName()
                + " is not allowed in a stored state. Name its package in GraphAgent.withStoredPackages");
    }

    private boolean allows(Class<?> type) {
        if (type.isArray()) return allows(type.getComponentType());
        // A serializer names a class before it writes a value of it in its own way. No such object is made by the
        // stream.
        if (type.isInterface() || type.isEnum() || !Serializable.class.isAssignableFrom(type)) return true;
        if (isListed(type)) return true;
        if (type.getModule().isNamed()) return false;
        // A stream need not name a superclass for that class's readResolve to run.
        return Stream.of(Externalizable.class, InvocationHandler.class, Comparator.class, Map.class, Map.Entry.class)
                        .noneMatch(active -> active.isAssignableFrom(type))
                && Stream.<Class<?>>iterate(type, level -> !isListed(level), Class::getSuperclass)
                        .flatMap(level -> Stream.of(level.getDeclaredMethods()))
                        .map(Method::getName)
                        .noneMatch(HOOKS::contains);
    }

    private boolean isListed(Class<?> type) {
        String name = type.getPackageName();
        return packages.stream().anyMatch(allowed -> name.equals(allowed) || name.startsWith(allowed + "."))
                || JDK_PACKAGES.contains(name)
                || JDK_CLASSES.contains(type.getName());
    }
}
