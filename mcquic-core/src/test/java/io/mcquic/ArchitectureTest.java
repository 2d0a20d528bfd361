package io.mcquic;

import static com.tngtech.archunit.core.domain.JavaClass.Predicates.resideInAPackage;
import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.noClasses;
import static com.tngtech.archunit.library.Architectures.layeredArchitecture;
import static com.tngtech.archunit.library.dependencies.SlicesRuleDefinition.slices;

import com.tngtech.archunit.core.domain.JavaClasses;
import com.tngtech.archunit.core.importer.ClassFileImporter;
import com.tngtech.archunit.core.importer.ImportOption;
import org.junit.jupiter.api.Test;

/** The layers of docs/architecture.md. */
class ArchitectureTest {
  private static final JavaClasses CLASSES =
      new ClassFileImporter()
          .withImportOption(new ImportOption.DoNotIncludeTests())
          .withImportOption(
              location -> !location.contains("/kwik/") && !location.contains("/shaded/"))
          .importPackages("io.mcquic");

  @Test
  void importsPointDown() {
    layeredArchitecture()
        .consideringOnlyDependenciesInLayers()
        .layer("api")
        .definedBy("io.mcquic")
        .layer("server")
        .definedBy("..internal.server..")
        .layer("client")
        .definedBy("..internal.client..")
        .layer("runtime")
        .definedBy("..internal.runtime..")
        .layer("identity")
        .definedBy("..internal.identity..")
        .layer("channel")
        .definedBy("..internal.channel..")
        .layer("unicast")
        .definedBy("..internal.unicast..")
        .layer("net")
        .definedBy("..internal.net..")
        .layer("base")
        .definedBy("..internal.wire..", "..internal.crypto..")
        .whereLayer("api")
        .mayNotBeAccessedByAnyLayer()
        .whereLayer("server")
        .mayOnlyBeAccessedByLayers("api")
        .whereLayer("client")
        .mayOnlyBeAccessedByLayers("api")
        .whereLayer("runtime")
        .mayOnlyBeAccessedByLayers("api", "server", "client")
        .whereLayer("identity")
        .mayOnlyBeAccessedByLayers("api")
        .whereLayer("channel")
        .mayOnlyBeAccessedByLayers("api", "server", "client", "runtime")
        .whereLayer("unicast")
        .mayOnlyBeAccessedByLayers("api", "server", "client", "runtime")
        .whereLayer("net")
        .mayOnlyBeAccessedByLayers("api", "server", "client", "runtime")
        .check(CLASSES);
  }

  @Test
  void filesStandOnThePublicApiAlone() {
    noClasses()
        .that()
        .resideInAPackage("io.mcquic.files..")
        .should()
        .dependOnClassesThat()
        .resideInAnyPackage("io.mcquic.internal..", "io.mcquic.auth.internal..", "io.mcquic.fec..")
        .check(CLASSES);
    noClasses()
        .that()
        .resideOutsideOfPackage("io.mcquic.files..")
        .should()
        .dependOnClassesThat()
        .resideInAPackage("io.mcquic.files..")
        .check(CLASSES);
    slices().matching("io.mcquic.files.internal.(*)..").should().beFreeOfCycles().check(CLASSES);
  }

  @Test
  void metricsStandOnThePublicApiAndOneClassNeedsMicrometer() {
    noClasses()
        .that()
        .resideInAPackage("io.mcquic.metrics..")
        .should()
        .dependOnClassesThat()
        .resideInAnyPackage("io.mcquic.internal..", "io.mcquic.auth.internal..", "io.mcquic.fec..")
        .check(CLASSES);
    noClasses()
        .that()
        .resideOutsideOfPackage("io.mcquic.metrics..")
        .should()
        .dependOnClassesThat()
        .resideInAPackage("io.mcquic.metrics..")
        .check(CLASSES);
    noClasses()
        .that()
        .haveNameNotMatching(".*\\.McquicMetrics(\\$.*)?")
        .should()
        .dependOnClassesThat()
        .resideInAPackage("io.micrometer..")
        .check(CLASSES);
  }

  @Test
  void kwikAndSocketsEachHaveOnePackage() {
    noClasses()
        .that()
        .resideOutsideOfPackage("..internal.unicast..")
        .should()
        .dependOnClassesThat()
        .resideInAnyPackage("..kwik..")
        .check(CLASSES);
    noClasses()
        .that()
        .resideOutsideOfPackage("..internal.net..")
        .should()
        .dependOnClassesThat()
        .resideInAnyPackage("..netty.channel..", "..netty.buffer..")
        .check(CLASSES);
  }

  @Test
  void protocolLogicHasNoSocketsThreadsOrClocks() {
    noClasses()
        .that()
        .resideInAnyPackage(
            "..internal.channel..", "..internal.wire..", "..internal.crypto..", "io.mcquic.fec..")
        .should()
        .dependOnClassesThat(
            resideInAPackage("java.util.concurrent..").or(resideInAPackage("java.nio.channels..")))
        .orShould()
        .dependOnClassesThat()
        .haveNameMatching(
            "java\\.(lang\\.Thread|util\\.Timer|time\\.(Clock|Instant)|net\\..*Socket)")
        .orShould()
        .callMethod(System.class, "nanoTime")
        .orShould()
        .callMethod(System.class, "currentTimeMillis")
        .check(CLASSES);
  }
}
