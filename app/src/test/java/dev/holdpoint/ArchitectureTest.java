package dev.holdpoint;

import static com.tngtech.archunit.base.DescribedPredicate.alwaysTrue;
import static com.tngtech.archunit.core.domain.JavaClass.Predicates.resideInAnyPackage;
import static com.tngtech.archunit.core.domain.JavaClass.Predicates.resideOutsideOfPackage;
import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.classes;
import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.fields;
import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.noClasses;
import static com.tngtech.archunit.library.dependencies.SlicesRuleDefinition.slices;
import static org.assertj.core.api.Assertions.assertThat;

import com.tngtech.archunit.core.domain.JavaClasses;
import com.tngtech.archunit.core.importer.ClassFileImporter;
import com.tngtech.archunit.core.importer.ImportOption;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** The import rules that docs/architecture.md describes. Maven's modules hold the rest. */
class ArchitectureTest {
    private static final JavaClasses CODE = new ClassFileImporter()
            .withImportOption(new ImportOption.DoNotIncludeTests())
            .importPackages("dev.holdpoint");
    private static final String AGENTS = "support review assistant incident docs";
    private static final String GRAPHS = "api approval json runtime report wait";
    private static final String ADAPTERS =
            "model tools.. search agentfile auth azure webhooks telemetry foundry config wire proxy yaml pdf rules channels";

    private static String[] packages(String names) {
        return Stream.of(names.split(" ", -1))
                .map(name -> "dev.holdpoint." + name)
                .toArray(String[]::new);
    }

    private static void forbid(String from, String to) {
        noClasses()
                .that()
                .resideInAnyPackage(packages(from))
                .should()
                .dependOnClassesThat()
                .resideInAnyPackage(packages(to))
                .check(CODE);
    }

    @Test
    void importsPointOneWay() {
        slices().matching("dev.holdpoint.(**)").should().beFreeOfCycles().check(CODE);
    }

    /** Each row is a package of the engine, and the engine's packages that it may import. */
    @ParameterizedTest
    @CsvSource({
        "store.., store..",
        "thread, thread",
        "budget, thread",
        "repository, thread store budget",
        "audit, thread store budget repository",
        "history, thread repository",
        "registry, thread repository",
        "transition, thread repository history",
        "erasure, thread budget repository audit transition service schedule",
        "backup, thread store repository audit transition",
        "admission, thread budget repository registry",
        "service, thread budget repository registry history transition admission",
        "conversation, thread budget repository registry history transition admission service",
        "schedule, thread repository registry transition admission service",
        "worker, thread budget repository registry history transition admission service schedule"
    })
    void theEngineIsLayered(String layer, String below) {
        classes()
                .that()
                .resideInAnyPackage(packages(layer))
                .should()
                .onlyDependOnClassesThat(resideInAnyPackage(packages(layer + " " + below + " " + GRAPHS))
                        .or(resideOutsideOfPackage("dev.holdpoint..")))
                .check(CODE);
    }

    @Test
    void theAuthorsApiHidesTheRuntime() {
        forbid("api toolagent langchain json", "runtime");
    }

    @Test
    void aProtocolCallsOnlyServices() {
        forbid("http.. wire", "runtime transition repository store.. worker model");
    }

    @Test
    void protocolsShareNothingButHttpAndOpenAi() {
        slices().matching("dev.holdpoint.http.(*)")
                .should()
                .notDependOnEachOther()
                .ignoreDependency(alwaysTrue(), resideInAnyPackage(packages("http.openai")))
                .check(CODE);
    }

    @Test
    void decodersAndEncodersKnowNoHttpRequest() {
        var codecs = CODE.stream()
                .filter(type -> type.getName().matches("dev\\.holdpoint\\.http\\..*(De|En)coder(\\$.*)?"))
                .toList();

        assertThat(codecs).hasSizeGreaterThan(5);
        assertThat(codecs.stream().flatMap(type -> type.getDirectDependenciesFromSelf().stream()))
                .noneMatch(use -> use.getTargetClass()
                        .getName()
                        .matches("(io\\.javalin|jakarta)\\..*|.*\\.(RequestContext|EventStream)"));
    }

    @Test
    void adaptersKnowNoProtocolAndNothingKnowsTheWiring() {
        forbid(ADAPTERS, "http..");
        forbid(ADAPTERS + " http..", "server cli");
    }

    @Test
    void onlyTheWiringKnowsAParticularAgentOrStore() {
        classes()
                .that()
                .resideInAnyPackage(packages(AGENTS))
                .should()
                .onlyHaveDependentClassesThat()
                .resideInAnyPackage(packages(AGENTS + " server webhooks"))
                .check(CODE);
        noClasses()
                .that()
                .resideOutsideOfPackages(packages("server cli store.*"))
                .should()
                .dependOnClassesThat()
                .resideInAnyPackage(packages("store.*"))
                .check(CODE);
    }

    @Test
    void builtInAgentsUseTheAuthorsApiAlone() {
        for (String agent : packages(AGENTS)) {
            classes()
                    .that()
                    .resideInAPackage(agent)
                    .should()
                    .onlyDependOnClassesThat()
                    .resideInAnyPackage(
                            agent,
                            "dev.holdpoint.api",
                            "org.bsc.langgraph4j..",
                            "com.fasterxml.jackson..",
                            "org.jspecify..",
                            "java..",
                            "")
                    .check(CODE);
        }
    }

    @Test
    void thereIsNoStaticState() {
        fields().that().areStatic().should().beFinal().check(CODE);
    }
}
