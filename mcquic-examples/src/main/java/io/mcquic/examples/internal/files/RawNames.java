package io.mcquic.examples.internal.files;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.net.URI;
import java.nio.file.Files;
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

  /** Marks an argument whose other characters each stand for a byte. No real one has a NUL. */
  private static final String RAW = "\0";

  private RawNames() {}

  /** Returns the arguments, with those that the JVM could not decode read again as bytes. */
  public static String[] recoverArguments(String[] args) {
    String[] recovered = args.clone();
    if (Arrays.stream(args).anyMatch(arg -> arg.indexOf(UNDECODABLE) >= 0)) {
      try {
        String[] raw = commandLine();
        int first = raw.length - args.length;
        for (int i = 0; first > 0 && i < args.length; i++) {
          if (args[i].indexOf(UNDECODABLE) >= 0 && ascii(args[i]).equals(ascii(raw[first + i]))) {
            recovered[i] = raw[first + i].replaceFirst("[^\\x00-\\x7f]", RAW + "$0");
          }
        }
      } catch (IOException e) {
        // Not Linux. A name that the locale cannot spell is then refused.
      }
    }
    return recovered;
  }

  /** Returns all words of this process's command line, a character for each byte. Linux only. */
  public static String[] commandLine() throws IOException {
    String[] words = Files.readString(Path.of("/proc/self/cmdline"), ISO_8859_1).split("\0", -1);
    // Each word ends with a NUL.
    return Arrays.copyOf(words, words.length - 1);
  }

  /** Returns an argument as text, taking recovered bytes for UTF-8. */
  public static String text(String argument) {
    return argument.contains(RAW) ? new String(bytes(argument), UTF_8) : argument;
  }

  /** Returns the absolute path that an argument names. */
  public static Path path(String argument) {
    Path base = workingFolder();
    if (!argument.contains(RAW)) {
      return base.resolve(argument);
    }
    Path path = argument.startsWith("/") ? Path.of("/") : base;
    for (String part : argument.split("/", -1)) {
      path = part.isEmpty() ? path : resolve(path, bytes(part));
    }
    return path;
  }

  /** Returns a path for a message. */
  public static String show(Path path) {
    String text = path.toString();
    return text.indexOf(UNDECODABLE) < 0 ? text : path.toUri().getPath();
  }

  /** Returns the last name of a path. */
  static byte[] name(Path path) {
    String text = String.valueOf(path.getFileName());
    if (text.chars().allMatch(c -> c < 0x80)) {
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
  static Path resolve(Path folder, byte[] name) {
    String text = new String(name, ISO_8859_1);
    Path single =
        text.chars().allMatch(c -> c < 0x80)
            ? Path.of(text)
            : Path.of(URI.create("file:///" + HexFormat.of().withPrefix("%").formatHex(name)))
                .getFileName();
    if (single == null || single.getRoot() != null || !Arrays.equals(name(single), name)) {
      throw new IllegalArgumentException("this system has no such name");
    }
    return folder.resolve(single);
  }

  private static Path workingFolder() {
    if (System.getProperty("user.dir").indexOf(UNDECODABLE) >= 0) {
      try {
        return Files.readSymbolicLink(Path.of("/proc/self/cwd"));
      } catch (IOException e) {
        // Not Linux. Files below it are then reported as missing.
      }
    }
    return Path.of("").toAbsolutePath();
  }

  private static byte[] bytes(String recovered) {
    return recovered.replace(RAW, "").getBytes(ISO_8859_1);
  }

  private static String ascii(String text) {
    return text.replaceAll("[^\\x00-\\x7f]", "");
  }
}
