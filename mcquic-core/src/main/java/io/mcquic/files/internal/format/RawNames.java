package io.mcquic.files.internal.format;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.ByteArrayOutputStream;
import java.net.URI;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.HexFormat;

/**
 * File names as bytes, whatever the locale.
 *
 * <p>The JDK converts between names and strings in the locale's encoding, which under {@code
 * LANG=C} destroys all but ASCII. A file URI carries the bytes themselves.
 */
public final class RawNames {
  private static final char UNDECODABLE = 0xfffd;

  private RawNames() {}

  /** Returns a path for a message. */
  public static String show(Path path) {
    String text = path.toString();
    return text.indexOf(UNDECODABLE) < 0 ? text : path.toUri().getPath();
  }

  /** Returns the last name of a path. */
  public static byte[] name(Path path) {
    String text = String.valueOf(path.getFileName());
    if (isAscii(text)) {
      return text.getBytes(UTF_8);
    }
    String uri = path.toUri().toASCIIString();
    int end = uri.length() - (uri.endsWith("/") ? 1 : 0);
    ByteArrayOutputStream name = new ByteArrayOutputStream();
    int at = uri.lastIndexOf('/', end - 1) + 1;
    while (at < end) {
      boolean escaped = uri.charAt(at) == '%';
      name.write(escaped ? HexFormat.fromHexDigits(uri, at + 1, at + 3) : uri.charAt(at));
      at += escaped ? 3 : 1;
    }
    return name.toByteArray();
  }

  /**
   * Returns the entry of that name in a folder.
   *
   * @throws IllegalArgumentException if this system takes the name for anything else, or for none
   */
  public static Path resolve(Path folder, byte[] name) {
    String text = new String(name, ISO_8859_1);
    Path single =
        isAscii(text)
            ? Path.of(text)
            : Path.of(URI.create("file:///" + HexFormat.of().withPrefix("%").formatHex(name)))
                .getFileName();
    if (single == null || single.getRoot() != null || !Arrays.equals(name(single), name)) {
      throw new IllegalArgumentException("this system has no such name");
    }
    return folder.resolve(single);
  }

  private static boolean isAscii(String text) {
    for (int i = 0; i < text.length(); i++) {
      if (text.charAt(i) >= 0x80) {
        return false;
      }
    }
    return true;
  }
}
