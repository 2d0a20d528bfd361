package io.mcquic.internal.runtime;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.mcquic.auth.internal.Sha256;
import io.mcquic.internal.wire.Secret;
import java.net.URLDecoder;
import java.util.Arrays;
import java.util.Base64;
import java.util.HashMap;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * A link of format version 1: {@code mcquic://HOST:PORT/v1/CHANNEL/pin=P/token=T/auth=none}. The
 * last three parts are optional. An IPv6 host is written without brackets, which shells expand.
 *
 * @param pin the SHA-256 of the server's certificate, or empty to use a trust store
 */
public record Link(
    String host, int port, String channel, Secret pin, Secret token, boolean unauthenticated) {
  private static final String SCHEME = "mcquic://";
  private static final String VERSION = "v1";
  private static final String MARKS = "].,;:!?)";
  private static final String PUNCTUATION = "[" + MARKS + "]*";
  private static final String FORM = SCHEME + "HOST:PORT/" + VERSION + "/CHANNEL/pin=.../token=...";

  /** Returns whether a text is meant as a link, rather than as a channel's name. */
  public static boolean isLink(String text) {
    return unquote(text).regionMatches(true, 0, SCHEME, 0, SCHEME.length());
  }

  /** Returns the link with its token. Unlike {@link #toString}, this is a secret. */
  public String text() {
    return SCHEME
        + escape(host, ":")
        + ":"
        + port
        + "/"
        + VERSION
        + "/"
        + escape(channel, "")
        + (pin.bytes().length == 0
            ? ""
            : "/pin=" + Base64.getUrlEncoder().withoutPadding().encodeToString(pin.bytes()))
        + (token.bytes().length == 0
            ? ""
            : "/token=" + escape(new String(token.bytes(), UTF_8), ""))
        + (unauthenticated ? "/auth=none" : "");
  }

  /** Returns this link with a token that admits only to forwarding. */
  public Link forForwarders() {
    byte[] claim = ("mcquic1 forwarder " + new String(token.bytes(), UTF_8)).getBytes(UTF_8);
    byte[] hash = new byte[Sha256.LENGTH];
    Sha256 sha = new Sha256();
    sha.update(claim, 0, claim.length);
    sha.finish(hash);
    return new Link(
        host,
        port,
        channel,
        pin,
        Secret.of("forward-" + HexFormat.of().formatHex(hash, 0, 16)),
        unauthenticated);
  }

  /**
   * Reads a link, which may be in quotes or white space, and broken into lines as in a mail or its
   * reply. Messages never repeat the token.
   */
  public static Link parse(String text) {
    if (!isLink(Names.given("the link", text))) {
      throw bad("it must start with " + SCHEME);
    }
    String whole = unquote(text).replaceAll("\\h*\\R[\\s>]*", "");
    if (whole.matches("(?s).*[\\s\\h].*")) {
      throw bad("it has a space inside, perhaps where a line was broken");
    }
    String[] parts = whole.substring(SCHEME.length()).split("/", -1);
    int colon = parts[0].lastIndexOf(':');
    String host =
        unescape(parts[0].substring(0, Math.max(0, colon)).replaceAll("^\\[(.*)]$", "$1"));
    String port = parts[0].substring(colon + 1);
    if (!Names.isHost(host) || !port.matches("[1-9][0-9]{0,4}") || Integer.parseInt(port) > 65535) {
      throw bad("it needs a host, and a port from 1 to 65535");
    }
    if (parts.length > 1 && parts[1].matches("v[0-9]{1,9}") && !parts[1].equals(VERSION)) {
      throw new IllegalArgumentException(
          "the link has format " + parts[1] + ", which needs a newer release of MCQUIC");
    }
    if (parts.length < 3 || !parts[1].equals(VERSION) || parts[2].isEmpty()) {
      throw bad("it names no channel");
    }
    Map<String, String> fields = fields(Arrays.asList(parts).subList(3, parts.length));
    return new Link(
        host,
        Integer.parseInt(port),
        Names.checkChannel(unescape(parts[2])),
        pin(fields.get("pin")),
        Names.tokenOfLink(unescape(fields.getOrDefault("token", ""))),
        fields.getOrDefault("auth", "").matches("none" + PUNCTUATION));
  }

  /** Fields of other names are left for later releases. */
  private static Map<String, String> fields(List<String> parts) {
    Map<String, String> fields = new HashMap<>();
    for (String part : parts) {
      int equals = part.indexOf('=');
      if (!part.isEmpty()
          && (equals < 1
              || fields.put(part.substring(0, equals), part.substring(equals + 1)) != null)) {
        throw bad("a part after the channel is cut short or repeated");
      }
    }
    return fields;
  }

  private static Secret pin(@Nullable String text) {
    if (text == null) {
      return Secret.EMPTY;
    }
    String pin = text.replaceFirst(PUNCTUATION + "$", "");
    if (pin.matches("\\p{XDigit}{2}(:?\\p{XDigit}{2}){31}")) {
      return new Secret(HexFormat.of().parseHex(pin.replace(":", "")));
    } else if (pin.matches("[A-Za-z0-9_-]{42}[AEIMQUYcgkosw048]")) {
      return new Secret(Base64.getUrlDecoder().decode(pin));
    }
    throw bad(
        "its fingerprint (pin=) is cut short or damaged; if the link was broken into lines, give them all");
  }

  /**
   * Says why a token may be wrong. A token can end in any character, so a full stop after a link
   * cannot be told from it before the server has refused.
   */
  public static String refusalOf(Secret token) {
    String text = new String(token.bytes(), UTF_8);
    if (text.isEmpty()) {
      return "the token is missing: if the link was broken into lines, give them all";
    }
    char last = text.charAt(text.length() - 1);
    return MARKS.indexOf(last) >= 0
        ? "the token is wrong: the link ends in the punctuation '"
            + last
            + "', which may belong to the sentence around it"
        : "the token is wrong: check that the link is whole and current";
  }

  private static String unquote(String text) {
    return text.replaceAll(
        "^[\\s\\u00a0\\ufeff\"'`<\\u2018\\u201c]+|[\\s\\u00a0\"'`>\\u2019\\u201d]+$", "");
  }

  private static String escape(String text, String alsoPlain) {
    StringBuilder out = new StringBuilder();
    for (byte b : text.getBytes(UTF_8)) {
      boolean plain =
          b > 0 && (Character.isLetterOrDigit(b) || ("-._" + alsoPlain).indexOf(b) >= 0);
      out.append(
          plain ? String.valueOf((char) b) : "%" + HexFormat.of().withUpperCase().toHexDigits(b));
    }
    return out.toString();
  }

  private static String unescape(String text) {
    try {
      return URLDecoder.decode(text.replace("+", "%2B"), UTF_8);
    } catch (IllegalArgumentException e) {
      throw bad("a % is not followed by two hexadecimal digits");
    }
  }

  private static IllegalArgumentException bad(String why) {
    return new IllegalArgumentException(
        "not a valid link: " + why + " (a link reads " + FORM + ")");
  }
}
