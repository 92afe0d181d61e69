package dev.holdpoint.compatibility;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.net.URL;
import java.net.URLClassLoader;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Set;
import java.util.TreeSet;
import javax.tools.ToolProvider;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** A program written against the last release must still compile, link and run. */
class PublicApiTest {
    private static final Path RELEASED = Path.of("src/test/api/released.txt");
    private static final Path CURRENT = Path.of("target/public-api.txt");

    /**
     * A new subtype breaks an exhaustive switch, so a sealed type is listed only if an old program cannot be handed one.
     * An agent sees only the answer forms of the questions that it asks.
     */
    private static final Set<String> MAY_GAIN_SUBTYPES = Set.of("dev.holdpoint.api.AnswerForm");

    @TempDir
    Path folder;

    @Test
    void theReleasedApiIsKept() throws IOException {
        Set<String> current = ApiSignatures.ofPublicApi();
        Files.write(CURRENT, current);
        Set<String> released = new TreeSet<>(Files.readAllLines(RELEASED));

        assertThat(released).isNotEmpty();
        assertThat(ApiSignatures.breaks(released, current, MAY_GAIN_SUBTYPES)).isEmpty();
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            class A {}                                    | class B {}                                           | Api$A: public static class
            class A { public void m() {} }                | class A { void m() {} }                              | public void m()
            class A { public void m() {} }                | class A { protected void m() {} }                    | public void m()
            class A { protected void m() {} }             | class A {}                                           | protected void m()
            class A { public void m() {} }                | class A { public static void m() {} }                | public void m()
            class A { public void m() {} }                | class A { public final void m() {} }                 | overridable m()
            class A { public void m() {} }                | class A { public void m() throws Exception {} }      | public void m()
            class A {}                                    | class A { public A(int i) {} }                       | public new()
            class A {}                                    | final class A {}                                     | extensible
            class A {}                                    | abstract class A {}                                  | concrete
            class A implements Cloneable {}               | class A {}                                           | extends java.lang.Cloneable
            class A<T> {}                                 | class A<T extends Number> {}                         | class <T>
            interface A { Comparable<String> m(); }       | interface A { Comparable<Long> m(); }                | Comparable<java.lang.String> m()
            interface A { void m(int... i); }             | interface A { void m(int[] i); }                     | varargs
            interface A { int N = 1; }                    | interface A { int N = 2; }                           | N = 1
            interface A {}                                | interface A { void m(); }                            | requires m()
            interface A {}                                | interface A extends Runnable {}                      | requires run()
            interface A { default void m() {} }           | interface A { void m(); }                            | requires m()
            abstract class A {}                           | abstract class A { protected abstract void m(); }    | requires m()
            interface A {}                                | sealed interface A { record B() implements A {} }    | extensible
            enum A { X, Y }                               | enum A { X }                                         | Api$A Y
            record A(int i) {}                            | record A(int i, int j) { public A(int i) { this(i, 0); } } | components (int i)
            sealed interface A { record B() implements A {} } | sealed interface A { record B() implements A {} record C() implements A {} } | permits Api$A$C
            """)
    void aBreakIsFound(String before, String after, String expected) throws Exception {
        assertThat(ApiSignatures.breaks(compile(before), compile(after), Set.of()))
                .anyMatch(found -> found.contains(expected));
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            class A {}                        | class A { public int i; public A() {} public A(int i) {} public void m() {} }
            class A {}                        | class A { public interface B { void m(); } }
            class A { protected void m() {} } | class A { public void m() {} }
            final class A {}                  | class A {}
            interface A {}                    | interface A { default void m() {} static void n() {} }
            interface A { void m(); }         | interface A { default void m() {} }
            enum A { X }                      | enum A { X, Y }
            record A(int i) {}                | record A(int i) { public int twice() { return 2 * i; } }
            sealed interface A { record B() implements A {} } | sealed interface A { int i(); record B() implements A { public int i() { return 0; } } }
            sealed interface Open { record B() implements Open {} } | sealed interface Open { record B() implements Open {} record C() implements Open {} }
            """)
    void anAdditionPasses(String before, String after) throws Exception {
        assertThat(ApiSignatures.breaks(compile(before), compile(after), Set.of("Api$Open")))
                .isEmpty();
    }

    /** As a member of an interface, the declared type is public and static. */
    private Set<String> compile(String declaration) throws Exception {
        Path classes = Files.createTempDirectory(folder, "api");
        Path source = Files.writeString(classes.resolve("Api.java"), "public interface Api { " + declaration + " }");
        assertThat(ToolProvider.getSystemJavaCompiler()
                        .run(null, null, null, "-proc:none", "-cp", classes.toString(), source.toString()))
                .isZero();
        try (var loader = new URLClassLoader(new URL[] {classes.toUri().toURL()})) {
            return ApiSignatures.of(List.of(loader.loadClass("Api").getNestMembers()));
        }
    }
}
