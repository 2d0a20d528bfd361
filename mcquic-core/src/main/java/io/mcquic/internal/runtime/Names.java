package io.mcquic.internal.runtime;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.mcquic.internal.net.Interfaces;
import io.mcquic.internal.wire.PeerText;
import io.mcquic.internal.wire.Prefix;
import io.mcquic.internal.wire.Secret;
import io.mcquic.internal.wire.SubscribeFrame;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.util.Base64;
import java.util.Objects;

/** The rules for channel names, tokens and printed addresses. */
public final class Names {
  /** What the JVM puts for any byte that the locale cannot spell, which makes tokens alike. */
  private static final char UNDECODABLE = 0xfffd;

  private Names() {}

  /** Settings often come from the environment, which gives null for what it lacks. */
  static String given(String what, String text) {
    return Objects.requireNonNull(text, what + " is null: is a variable or property not set?");
  }

  public static String checkChannel(String name) {
    int length = given("the channel's name", name).getBytes(UTF_8).length;
    if (length == 0
        || length > SubscribeFrame.MAX_NAME_LENGTH
        || !UTF_8.newEncoder().canEncode(name)
        || !PeerText.printable(name).equals(name)
        || Link.isLink(name)) {
      throw new IllegalArgumentException(
          "a channel's name needs 1 to "
              + SubscribeFrame.MAX_NAME_LENGTH
              + " bytes of UTF-8 without control characters, and must not be a link");
    }
    return name;
  }

  public static String checkHost(String host) {
    if (!isHost(given("the host", host))) {
      throw new IllegalArgumentException(
          "'" + host + "' is neither a host name nor an IP address; leave out brackets and port");
    }
    return host;
  }

  static boolean isHost(String host) {
    return host.matches("[\\p{L}\\p{N}._-]+|[0-9a-fA-F]*:[0-9a-fA-F]*:[0-9a-fA-F:.]*(%[\\w.-]+)?");
  }

  public static Secret token(String text) {
    if (!UTF_8.newEncoder().canEncode(given("the token", text)) || text.indexOf(UNDECODABLE) >= 0) {
      throw new IllegalArgumentException(
          "the token has bytes that could not be read as text: use ASCII, or a UTF-8 locale");
    }
    return tokenOfLink(text);
  }

  /** A link has its token as the server took it, whatever that is. */
  static Secret tokenOfLink(String text) {
    Secret token = Secret.of(text);
    if (token.bytes().length > SubscribeFrame.MAX_TOKEN_LENGTH) {
      throw new IllegalArgumentException(
          "a token may have at most " + SubscribeFrame.MAX_TOKEN_LENGTH + " bytes of UTF-8");
    }
    return token;
  }

  public static Prefix network(String text) {
    String[] parts = given("the network", text).split("/", -1);
    InetAddress address = Interfaces.literal(parts[0]);
    if (address == null
        || parts.length != 2
        || !parts[1].matches("[0-9]{1,3}")
        || Integer.parseInt(parts[1]) > Byte.SIZE * address.getAddress().length) {
      throw new IllegalArgumentException(
          "'" + text + "' is no network: write one like 10.2.0.0/16");
    }
    return new Prefix(address, Integer.parseInt(parts[1]));
  }

  public static Secret randomToken() {
    return Secret.of(
        Base64.getUrlEncoder().withoutPadding().encodeToString(Secret.random(16).bytes()));
  }

  public static String of(InetSocketAddress address) {
    String host = address.getHostString();
    return (host.contains(":") ? "[" + host + "]" : host) + ":" + address.getPort();
  }
}
