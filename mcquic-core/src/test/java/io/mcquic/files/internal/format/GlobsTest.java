package io.mcquic.files.internal.format;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.util.List;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class GlobsTest {
  @ParameterizedTest
  @CsvSource(
      delimiter = ' ',
      value = {
        "*.log app/a/b.log true",
        "*.log app/b.logs false",
        ".git app/x/.git/ true",
        "cache/ app/cache/ true",
        "cache/ app/cache false",
        "a/b app/x/a/b true",
        "a/b app/xa/b false",
        "/a app/a true",
        "/app/a app/a true",
        "/a app/x/a false",
        "./a app/a true",
        "a/* app/a/ false",
        "a/* app/a/b/ true",
        "a/**/z app/a/z true",
        "a/**/z app/a/b/c/z true",
        "a/*/z app/a/b/c/z false",
        "*.{o,so} app/x.so true",
        "?.[a-c] app/x.b true",
        "?.[!a-c] app/x.b false",
        "\\*+ app/*+ true",
        "\\* app/x false"
      })
  void matches(String glob, String path, boolean expected) {
    assertThat(new Globs(List.of(glob)).matches(path.replaceAll("/$", ""), path.endsWith("/")))
        .isEqualTo(expected);
  }

  @ParameterizedTest
  @ValueSource(strings = {"", "[a", "{a,b", "[z-a]"})
  void refusesWhatIsMalformed(String glob) {
    assertThatThrownBy(() -> new Globs(List.of(glob)))
        .isInstanceOf(IllegalArgumentException.class)
        .hasMessageContaining("not a pattern");
  }
}
