package io.mcquic.examples.internal.command;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;

import io.mcquic.examples.internal.console.Text;
import java.io.IOException;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** Arguments that the locale cannot spell, read again as the bytes that were typed. */
public final class RawArguments {
  /** Marks an argument whose other characters each stand for a byte. No real one has a NUL. */
  private static final String RAW = "\0";

  private static final String WORKING_FOLDER = "/proc/self/cwd";

  private RawArguments() {}

  /**
   * Gives the current folder a name that the locale can spell, if it has none. Call this first: JDK
   * 17 makes a path of that name as it sets up its logging, and fails for good if it cannot.
   */
  public static void nameWorkingFolder() {
    if (System.getProperty("user.dir").indexOf(Text.UNDECODABLE) >= 0) {
      System.setProperty("user.dir", WORKING_FOLDER);
    }
  }

  /** Returns the arguments, with those that the JVM could not decode read again as bytes. */
  public static String[] recover(String[] args) {
    String[] recovered = args.clone();
    if (Arrays.stream(args).anyMatch(arg -> arg.indexOf(Text.UNDECODABLE) >= 0)) {
      try {
        String[] raw = wordsOf("cmdline");
        int first = raw.length - args.length;
        for (int i = 0; first > 0 && i < args.length; i++) {
          if (args[i].indexOf(Text.UNDECODABLE) >= 0
              && ascii(args[i]).equals(ascii(raw[first + i]))) {
            recovered[i] = raw[first + i].replaceFirst("[^\\x00-\\x7f]", RAW + "$0");
          }
        }
      } catch (IOException e) {
        // Not Linux. A name that the locale cannot spell is then refused.
      }
    }
    return recovered;
  }

  /** Returns an environment variable, taking bytes that the locale cannot spell for UTF-8. */
  static @Nullable String variable(String name) {
    String value = System.getenv(name);
    if (value != null && value.indexOf(Text.UNDECODABLE) >= 0) {
      try {
        for (String entry : wordsOf("environ")) {
          if (entry.startsWith(name + "=")) {
            return new String(bytes(entry.substring(name.length() + 1)), UTF_8);
          }
        }
      } catch (IOException e) {
        // Not Linux. The value is then refused where it is used.
      }
    }
    return value;
  }

  /** Returns this process's command line or environment, a character for each byte. Linux only. */
  private static String[] wordsOf(String file) throws IOException {
    String[] words = Files.readString(Path.of("/proc/self", file), ISO_8859_1).split("\0", -1);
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
      path = part.isEmpty() ? path : path.resolve(name(bytes(part)));
    }
    return path;
  }

  /** A file URI carries a name's bytes past the locale. */
  private static Path name(byte[] bytes) {
    String text = new String(bytes, ISO_8859_1);
    return ascii(text).equals(text)
        ? Path.of(text)
        : Objects.requireNonNull(
            Path.of(URI.create("file:///" + HexFormat.of().withPrefix("%").formatHex(bytes)))
                .getFileName());
  }

  private static Path workingFolder() {
    if (System.getProperty("user.dir").equals(WORKING_FOLDER)) {
      try {
        return Files.readSymbolicLink(Path.of(WORKING_FOLDER));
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
