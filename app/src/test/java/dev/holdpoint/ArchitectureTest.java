package dev.holdpoint;

import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.classes;
import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.fields;
import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.noClasses;
import static com.tngtech.archunit.library.dependencies.SlicesRuleDefinition.slices;

import com.tngtech.archunit.core.domain.JavaClasses;
import com.tngtech.archunit.core.importer.ClassFileImporter;
import com.tngtech.archunit.core.importer.ImportOption;
import org.junit.jupiter.api.Test;

class ArchitectureTest {
    private static final JavaClasses CODE = new ClassFileImporter()
            .withImportOption(new ImportOption.DoNotIncludeTests())
            .importPackages("dev.holdpoint");
    private static final String[] AGENTS = {
        "dev.holdpoint.support",
        "dev.holdpoint.review",
        "dev.holdpoint.assistant",
        "dev.holdpoint.incident",
        "dev.holdpoint.docs"
    };

    @Test
    void importsPointOneWay() {
        slices().matching("dev.holdpoint.(**)").should().beFreeOfCycles().check(CODE);
    }

    @Test
    void aProtocolKnowsNothingBelowRun() {
        noClasses()
                .that()
                .resideInAPackage("dev.holdpoint.http..")
                .should()
                .dependOnClassesThat()
                .resideInAnyPackage(
                        "dev.holdpoint.repository",
                        "dev.holdpoint.store..",
                        "dev.holdpoint.worker",
                        "dev.holdpoint.model")
                .check(CODE);
    }

    @Test
    void onlyTheWiringKnowsAParticularAgentOrStore() {
        classes()
                .that()
                .resideInAnyPackage(AGENTS)
                .should()
                .onlyHaveDependentClassesThat()
                .resideInAnyPackage(
                        "dev.holdpoint.server",
                        "dev.holdpoint.webhooks",
                        AGENTS[0],
                        AGENTS[1],
                        AGENTS[2],
                        AGENTS[3],
                        AGENTS[4])
                .check(CODE);
        noClasses()
                .that()
                .resideOutsideOfPackages("dev.holdpoint.server", "dev.holdpoint.cli", "dev.holdpoint.store.*")
                .should()
                .dependOnClassesThat()
                .resideInAPackage("dev.holdpoint.store.*")
                .check(CODE);
    }

    @Test
    void builtInAgentsUseTheAuthorsApiAlone() {
        for (String agent : AGENTS) {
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
