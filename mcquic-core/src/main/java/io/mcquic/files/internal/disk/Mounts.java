package io.mcquic.files.internal.disk;

import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Linux's table of mounts, which also shows those of single files and within one device. */
public final class Mounts {
  private static final Pattern ESCAPE = Pattern.compile("\\\\([0-7]{3})");

  private Mounts() {}

  /** Returns the mount points below a folder, spelled as they are reached through it. */
  public static Set<Path> below(Path folder) throws IOException {
    Path real = folder.toRealPath();
    Set<Path> points = new HashSet<>();
    for (Path point : column(folder, 1)) {
      if (point.startsWith(real) && !point.equals(real)) {
        points.add(folder.resolve(real.relativize(point)));
      }
    }
    return points;
  }

  /** Returns whether a block device, or a partition of it, is mounted. */
  public static boolean isMounted(Path device) throws IOException {
    Path real = device.toRealPath();
    for (Path source : column(device, 0)) {
      if (source.isAbsolute() && Files.exists(source)) {
        Path mounted = source.toRealPath();
        if (mounted.equals(real)
            || Files.exists(
                Path.of(
                    "/sys/class/block",
                    String.valueOf(real.getFileName()),
                    String.valueOf(mounted.getFileName()),
                    "partition"))) {
          return true;
        }
      }
    }
    return false;
  }

  private static List<Path> column(Path beside, int index) throws IOException {
    Path table = beside.getFileSystem().getPath("/proc/self/mounts");
    List<Path> paths = new ArrayList<>();
    if (Files.isReadable(table)) {
      for (String line : Files.readAllLines(table, StandardCharsets.ISO_8859_1)) {
        String field = line.split(" ", -1)[index];
        if (field.indexOf('\\') >= 0) {
          field =
              ESCAPE
                  .matcher(field)
                  .replaceAll(
                      octal ->
                          Matcher.quoteReplacement(
                              Character.toString(Integer.parseInt(octal.group(1), 8))));
        }
        paths.add(RawNames.path(beside, field.getBytes(StandardCharsets.ISO_8859_1)));
      }
    }
    return paths;
  }
}
