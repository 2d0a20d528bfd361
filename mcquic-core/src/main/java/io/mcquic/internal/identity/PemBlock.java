package io.mcquic.internal.identity;

import java.nio.charset.StandardCharsets;
import java.security.GeneralSecurityException;
import java.util.ArrayList;
import java.util.Base64;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** One block of a PEM file (RFC 7468), read as leniently as it stays unambiguous. */
final class PemBlock {
  private static final Pattern BEGIN = Pattern.compile("-----BEGIN ([A-Z0-9 ]{1,64})-----");

  /** White space of any kind, and line ends that were escaped for JSON or a shell. */
  private static final Pattern FILLER = Pattern.compile("[\\s\\x1a]|\\\\[rn]");

  private final String label;
  private final String body;

  private PemBlock(String label, String body) {
    this.label = label;
    this.body = body;
  }

  /** Returns a file's blocks, and skips the text around them. */
  static List<PemBlock> parse(byte[] file) throws GeneralSecurityException {
    String text = ascii(file);
    List<PemBlock> blocks = new ArrayList<>();
    Matcher begin = BEGIN.matcher(text);
    int from = 0;
    while (begin.find(from)) {
      String label = begin.group(1);
      String endLine = "-----END " + label + "-----";
      int end = text.indexOf("-----", begin.end());
      if (!text.startsWith(endLine, end)) {
        throw new GeneralSecurityException("the " + label + " block is cut off before " + endLine);
      }
      blocks.add(new PemBlock(label, text.substring(begin.end(), end)));
      from = end + endLine.length();
    }
    return blocks;
  }

  /**
   * Keeps the ASCII bytes other than zero. Blocks are ASCII, so this reads them from UTF-8, UTF-16,
   * UTF-32 and code pages, with or without byte-order marks, even where such files were joined.
   */
  private static String ascii(byte[] file) {
    byte[] kept = new byte[file.length];
    int length = 0;
    for (byte b : file) {
      if (b > 0) {
        kept[length++] = b;
      }
    }
    return new String(kept, 0, length, StandardCharsets.US_ASCII);
  }

  String label() {
    return label;
  }

  boolean isEncrypted() {
    return label.startsWith("ENCRYPTED") || body.contains("DEK-Info:");
  }

  byte[] bytes() throws GeneralSecurityException {
    try {
      return Base64.getDecoder().decode(FILLER.matcher(body).replaceAll(""));
    } catch (IllegalArgumentException e) {
      throw new GeneralSecurityException(damaged() + ": it is not Base64", e);
    }
  }

  /** Returns the message for a block that cannot be decoded. */
  String damaged() {
    return "the " + label + " block is damaged";
  }
}
