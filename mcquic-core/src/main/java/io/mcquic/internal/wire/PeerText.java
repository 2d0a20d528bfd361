package io.mcquic.internal.wire;

import java.util.regex.Pattern;

/** Makes text that a peer chose safe for logs and terminals. */
public final class PeerText {
  private static final Pattern CONTROLS =
      Pattern.compile("[\\p{Cc}\\u2028-\\u202e\\u2066-\\u2069]");

  private PeerText() {}

  /** Replaces control characters, line separators and direction overrides by question marks. */
  public static String printable(String text) {
    return CONTROLS.matcher(text).replaceAll("?");
  }
}
