package io.mcquic.files.internal.disk;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.ByteArrayOutputStream;
import java.net.URI;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.Objects;

/**
 * File names as bytes, whatever the locale.
 *
 * <p>On Unix the JDK converts between names and strings in the locale's encoding, which under
 * {@code LANG=C} destroys all but ASCII. A file URI carries the bytes themselves. Elsewhere names
 * are Unicode, and a URI would compose their accents.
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
    return bytes(Objects.requireNonNull(path.getFileName()));
  }

  /** Returns a path as it is written, with slashes between its names. */
  public static byte[] bytes(Path path) {
    String text = path.toString();
    if (!Stat.isUnix(path)) {
      return text.replace(path.getFileSystem().getSeparator(), "/").getBytes(UTF_8);
    } else if (isAscii(text)) {
      return text.getBytes(UTF_8);
    }
    String uri = path.getFileSystem().getPath("/").resolve(path).toUri().getRawPath();
    int end = uri.length() - (uri.endsWith("/") && !text.endsWith("/") ? 1 : 0);
    ByteArrayOutputStream bytes = new ByteArrayOutputStream();
    int at = path.isAbsolute() ? 0 : 1;
    while (at < end) {
      boolean escaped = uri.charAt(at) == '%';
      bytes.write(escaped ? HexFormat.fromHexDigits(uri, at + 1, at + 3) : uri.charAt(at));
      at += escaped ? 3 : 1;
    }
    return bytes.toByteArray();
  }

  /**
   * Returns the path that is written so, on the file system of another. A final slash stays.
   *
   * @throws IllegalArgumentException if this system has no such path
   */
  public static Path path(Path beside, byte[] bytes) {
    String text = new String(bytes, UTF_8);
    if (!Stat.isUnix(beside)
        || (isAscii(text) && !text.endsWith("/"))
        || text.replace("/", "").isEmpty()) {
      return beside.getFileSystem().getPath(text);
    }
    boolean absolute = bytes[0] == '/';
    String escaped =
        HexFormat.of().withPrefix("%").formatHex(bytes, absolute ? 1 : 0, bytes.length);
    Path rooted = Path.of(URI.create("file:///" + escaped));
    return absolute ? rooted : rooted.subpath(0, rooted.getNameCount());
  }

  /**
   * Returns the entry of a plain name in a folder.
   *
   * @throws IllegalArgumentException if this system takes the name for anything else, or for none
   */
  public static Path resolve(Path folder, byte[] name) {
    Path single = path(folder, name);
    if (!Stat.isUnix(folder)
        && (single.getRoot() != null
            || single.getNameCount() != 1
            || !Arrays.equals(name(single), name))) {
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
