package io.mcquic.build;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.lang.reflect.Modifier;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** What is left of Netty and Bouncy Castle must be whole, also where no other test leads. */
class ShadeTest {
  @ParameterizedTest
  @ValueSource(strings = {"target/classes", "../mcquic-auth/target/classes"})
  void everyClassIsVerifiedAndImplementsAllItsMethods(String folder) throws Exception {
    List<String> names = shadedClasses(Path.of(folder));
    List<String> faults = new ArrayList<>();
    for (String name : names) {
      try {
        // Asking for methods links a class, and does not initialise it.
        Class<?> type = Class.forName(name, false, getClass().getClassLoader());
        Stream.of(type.getMethods())
            .filter(method -> Modifier.isAbstract(method.getModifiers() & ~type.getModifiers()))
            .forEach(method -> faults.add(name + " lacks " + method));
      } catch (LinkageError e) {
        // Netty turns to Log4j, and to what later JDKs have, only where it finds them.
        if (!String.valueOf(e.getMessage()).matches(".*(log4j|java/lang/foreign).*")) {
          faults.add(name + ": " + e);
        }
      }
    }

    assertThat(names).hasSizeGreaterThan(10);
    assertThat(faults).isEmpty();
  }

  private static List<String> shadedClasses(Path folder) throws IOException {
    try (Stream<Path> files = Files.walk(folder)) {
      return files
          .map(file -> folder.relativize(file).toString().replaceAll("[/\\\\]", "."))
          .filter(name -> name.contains(".internal.shaded.") && name.endsWith(".class"))
          .map(name -> name.substring(0, name.length() - ".class".length()))
          .toList();
    }
  }
}
