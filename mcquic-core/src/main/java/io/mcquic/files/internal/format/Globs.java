package io.mcquic.files.internal.format;

import java.util.ArrayList;
import java.util.List;
import java.util.regex.Pattern;
import java.util.regex.PatternSyntaxException;

/** Patterns for what is left out, with one meaning on every system. Immutable. */
public final class Globs {
  public static final int MAX_COUNT = 10_000;
  public static final int MAX_LENGTH = 1000;

  private final List<Pattern> patterns = new ArrayList<>();

  /** Throws {@link IllegalArgumentException} for a pattern that is malformed. */
  public Globs(List<String> globs) {
    if (globs.size() > MAX_COUNT) {
      throw new IllegalArgumentException("there can be at most " + MAX_COUNT + " patterns");
    }
    for (String glob : globs) {
      try {
        patterns.add(compile(glob));
      } catch (PatternSyntaxException e) {
        throw malformed(glob);
      }
    }
  }

  public boolean isEmpty() {
    return patterns.isEmpty();
  }

  /** Tests a path within a transfer, which starts with the name of what was sent. */
  public boolean matches(String path, boolean folder) {
    for (Pattern pattern : patterns) {
      if (pattern.matcher(path).matches() || (folder && pattern.matcher(path + "/").matches())) {
        return true;
      }
    }
    return false;
  }

  private static Pattern compile(String glob) {
    if (glob.isEmpty() || glob.length() > MAX_LENGTH) {
      throw malformed(glob);
    }
    int at = glob.startsWith("/") ? 1 : glob.startsWith("./") ? 2 : 0;
    StringBuilder regex = new StringBuilder(at > 0 ? "(?:[^/]*/)?" : "(?:.*/)?");
    int braces = 0;
    while (at < glob.length()) {
      int next = glob.codePointAt(at);
      at += Character.charCount(next);
      if (glob.startsWith("**/", at - 1)) {
        regex.append("(?:.*/)?");
        at += 2;
      } else if (next == '*') {
        boolean deep = glob.startsWith("*", at);
        regex.append(deep ? ".*" : "[^/]*");
        at += deep ? 1 : 0;
      } else if (next == '?') {
        regex.append("[^/]");
      } else if (next == '[') {
        at = appendClass(glob, at, regex);
      } else if (next == '{' || (braces > 0 && (next == '}' || next == ','))) {
        regex.append(next == '{' ? "(?:" : next == '}' ? ")" : "|");
        braces += next == '{' ? 1 : next == '}' ? -1 : 0;
      } else if (next == '\\' && at < glob.length()) {
        appendLiteral(glob.codePointAt(at), regex);
        at = glob.offsetByCodePoints(at, 1);
      } else {
        appendLiteral(next, regex);
      }
    }
    // A folder is also tried with a slash, which only a pattern that ends in one may use.
    return Pattern.compile(regex + (glob.endsWith("/") ? "" : "(?<!/)"), Pattern.DOTALL);
  }

  private static int appendClass(String glob, int from, StringBuilder regex) {
    boolean negated = glob.startsWith("!", from) || glob.startsWith("^", from);
    int start = from + (negated ? 1 : 0);
    int end = glob.indexOf(']', start + 1);
    if (end < 0) {
      throw malformed(glob);
    }
    regex.append(negated ? "(?!/)[^" : "(?!/)[");
    for (int each : glob.substring(start, end).codePoints().toArray()) {
      if (each == '-') {
        regex.append('-');
      } else {
        appendLiteral(each, regex);
      }
    }
    regex.append(']');
    return end + 1;
  }

  private static void appendLiteral(int codePoint, StringBuilder regex) {
    regex.append("\\x{").append(Integer.toHexString(codePoint)).append('}');
  }

  private static IllegalArgumentException malformed(String glob) {
    return new IllegalArgumentException("'" + glob + "' is not a pattern such as *.log or cache/");
  }
}
