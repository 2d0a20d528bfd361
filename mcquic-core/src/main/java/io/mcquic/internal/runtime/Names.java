package io.mcquic.internal.runtime;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.mcquic.internal.wire.PeerText;
import io.mcquic.internal.wire.Secret;
import io.mcquic.internal.wire.SubscribeFrame;
import java.net.InetSocketAddress;
import java.util.Base64;

/** The rules for channel names, tokens and printed addresses. */
public final class Names {
  private Names() {}

  public static String checkChannel(String name) {
    int length = name.getBytes(UTF_8).length;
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
    if (!isHost(host)) {
      throw new IllegalArgumentException(
          "'" + host + "' is neither a host name nor an IP address; leave out brackets and port");
    }
    return host;
  }

  static boolean isHost(String host) {
    return host.matches("[\\p{L}\\p{N}._-]+|[0-9a-fA-F]*:[0-9a-fA-F]*:[0-9a-fA-F:.]*(%[\\w.-]+)?");
  }

  public static Secret token(String text) {
    Secret token = Secret.of(text);
    if (token.bytes().length > SubscribeFrame.MAX_TOKEN_LENGTH) {
      throw new IllegalArgumentException(
          "a token may have at most " + SubscribeFrame.MAX_TOKEN_LENGTH + " bytes of UTF-8");
    }
    return token;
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
