package io.mcquic.internal.runtime;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.mcquic.internal.wire.Secret;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.constraints.CharRange;
import net.jqwik.api.constraints.StringLength;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class LinkTest {
  private static final String PIN = "A".repeat(43);
  private static final String LINK =
      "mcquic://10.0.0.1:4433/v1/prices/pin=" + PIN + "/token=s3cret";

  @Test
  void readsAndWritesFormatOne() {
    Link link =
        new Link("10.0.0.1", 4433, "prices", new Secret(new byte[32]), Secret.of("s3cret"), false);

    assertThat(Link.parse(LINK)).isEqualTo(link);
    assertThat(link.text()).isEqualTo(LINK);
    assertThat(link.toString()).doesNotContain("s3cret");
  }

  @Property(seed = "1", tries = 300)
  void anyNameAndTokenSurviveAndNeedNoQuoting(
      @ForAll
          @CharRange(from = ' ', to = '~')
          @CharRange(from = 'α', to = 'ω')
          @StringLength(min = 1, max = 40)
          String text,
      @ForAll boolean ipv6) {
    Link link =
        new Link(
            ipv6 ? "fe80::1%eth0" : "example.org",
            1,
            text,
            Secret.random(32),
            Secret.of(text),
            ipv6);

    assertThat(link.text()).matches("[A-Za-z0-9:/=%._-]+");
    assertThat(Link.parse(link.text())).isEqualTo(link);
  }

  @ParameterizedTest
  @ValueSource(strings = {"\"%s\"", "'%s'", " %s\r\n", "<%s>", "\ufeff%s/", "%s/later=1"})
  void acceptsLinksAsPeoplePasteThem(String form) {
    assertThat(Link.parse(form.formatted(LINK))).isEqualTo(Link.parse(LINK));
  }

  @ParameterizedTest
  @ValueSource(strings = {"\n", "\r\n", " \r\n> > ", "\n    "})
  void joinsALinkThatIsBrokenAnywhereAfterItsScheme(String lineBreak) {
    for (int at = "mcquic://".length(); at < LINK.length(); at++) {
      assertThat(Link.parse(LINK.substring(0, at) + lineBreak + LINK.substring(at)))
          .isEqualTo(Link.parse(LINK));
    }
  }

  @Test
  void takesAFingerprintInHex() {
    String hex = "00112233445566778899aabbccddeeff".repeat(2);
    for (String pin : new String[] {hex, hex.replaceAll("..(?!$)", "$0:"), hex + "."}) {
      assertThat(Link.parse("mcquic://host:1/v1/a/pin=" + pin).pin().bytes())
          .asHexString()
          .isEqualToIgnoringCase(hex);
    }
  }

  @Test
  void punctuationIsDroppedWhereItCanBeToldAndNamedElsewhere() {
    assertThat(Link.parse(LINK + "/auth=none).").unauthenticated()).isTrue();
    assertThat(Link.refusalOf(Link.parse(LINK + ".").token())).contains("punctuation '.'");
    assertThat(Link.refusalOf(Link.parse(LINK.substring(0, 80)).token()))
        .contains("broken into lines");
  }

  @Test
  void tokensThatWouldBeAlikeAreRefused() {
    for (char unreadable : new char[] {0xfffd, 0xd800}) {
      assertThatThrownBy(() -> Names.token("a" + unreadable)).hasMessageContaining("UTF-8 locale");
    }
    assertThatThrownBy(() -> Names.token(null)).hasMessageContaining("the token is null");
  }

  @Test
  void acceptsBracketsAroundAnIpv6Host() {
    assertThat(Link.parse("mcquic://[fd00::1]:1/v1/a").host()).isEqualTo("fd00::1");
  }

  @ParameterizedTest
  @CsvSource({
    "https://host:1/v1/a/token=s3cret, must start with",
    "mcquic://host/v1/a/token=s3cret, port",
    "mcquic://host:65536/v1/a, port",
    "mcquic://host:1, no channel",
    "mcquic://host:1/v2/a, newer release",
    "mcquic://host:1/v1/a/pin=AAAA/token=s3cret, cut short",
    "mcquic://host:1/v1/a/pin=AA AA/token=s3cret, space",
    "mcquic://host:1/v1/a/tok, cut short",
    "mcquic://host:1/v1/a/token=s3cret%G, hexadecimal",
    "mcquic://host:1/v1/a/token=s3cret x, space"
  })
  void saysWhatIsWrongWithoutRepeatingTheToken(String link, String complaint) {
    assertThatThrownBy(() -> Link.parse(link))
        .isInstanceOf(IllegalArgumentException.class)
        .hasMessageContaining(complaint)
        .hasMessageNotContaining("s3cret");
  }
}
