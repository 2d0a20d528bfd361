package io.mcquic;

import static org.assertj.core.api.Assertions.assertThat;

import com.tngtech.archunit.core.domain.JavaClass;
import com.tngtech.archunit.core.importer.ClassFileImporter;
import com.tngtech.archunit.core.importer.ImportOption;
import java.io.IOException;
import java.lang.reflect.Executable;
import java.lang.reflect.Field;
import java.lang.reflect.Modifier;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import org.junit.jupiter.api.Test;

/** Holds the public API to the reviewed listing in api.txt. */
class PublicApiTest {
  private static final int VISIBLE = Modifier.PUBLIC | Modifier.PROTECTED;

  @Test
  void matchesTheReviewedListing() throws IOException {
    List<String> listing = listing();
    Files.write(Path.of("target/api.txt"), listing);

    assertThat(listing)
        .as("the public API; after review, copy target/api.txt to api.txt")
        .isEqualTo(Files.readAllLines(Path.of("api.txt")));
  }

  @Test
  void showsNoInternalOrForeignType() {
    assertThat(listing())
        .isNotEmpty()
        .noneMatch(line -> line.matches(".*(\\.internal\\.|netty|kwik|bouncycastle|slf4j).*"));
  }

  private static List<String> listing() {
    List<String> lines = new ArrayList<>();
    new ClassFileImporter()
            .withImportOption(new ImportOption.DoNotIncludeTests())
            .withImportOption(location -> !location.contains("/internal/"))
            .importPackages("io.mcquic")
            .stream()
            .map(JavaClass::reflect)
            .filter(type -> (type.getModifiers() & VISIBLE) != 0)
            .sorted(Comparator.comparing(Class::getName))
            .forEach(type -> describe(type, lines));
    return lines;
  }

  private static void describe(Class<?> type, List<String> lines) {
    List<String> members = new ArrayList<>();
    for (Field field : type.getDeclaredFields()) {
      if ((field.getModifiers() & VISIBLE) != 0) {
        members.add(field.toGenericString());
      }
    }
    for (Executable[] some : List.of(type.getDeclaredConstructors(), type.getDeclaredMethods())) {
      for (Executable member : some) {
        if ((member.getModifiers() & VISIBLE) != 0 && !member.isSynthetic()) {
          members.add(member.toGenericString());
        }
      }
    }
    // Newer JDKs print "sealed", and older ones do not.
    String header = type.toGenericString().replace("sealed ", "");
    String parent =
        type.getSuperclass() == null || type.getSuperclass() == Object.class || type.isEnum()
            ? ""
            : " extends " + type.getGenericSuperclass().getTypeName();
    lines.add(
        header
            + parent
            + Arrays.stream(type.getInterfaces())
                .map(each -> " implements " + each.getName())
                .reduce("", String::concat));
    members.stream()
        .map(member -> "  " + member.replace(type.getName() + ".", ""))
        .sorted()
        .forEach(lines::add);
  }
}
