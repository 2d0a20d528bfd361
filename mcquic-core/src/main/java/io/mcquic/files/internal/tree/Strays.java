package io.mcquic.files.internal.tree;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.mcquic.files.internal.disk.RawNames;
import io.mcquic.files.internal.disk.Stat;
import io.mcquic.files.internal.format.Globs;
import io.mcquic.files.internal.format.Manifest;
import io.mcquic.files.internal.run.Fault;
import java.io.IOException;
import java.nio.file.DirectoryNotEmptyException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.text.Normalizer;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.Collections;
import java.util.Comparator;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.Set;

/** What lies in the folders of a transfer without being part of it. */
public final class Strays {
  private static final int MAX_SIBLINGS = 4;

  /**
   * A stray, with its path within the transfer, and the folder of the transfer that it is below.
   */
  record Stray(Path path, String shown, int folder, Stat.Kind kind, long size) {}

  private final Destination destination;
  private final Manifest manifest;
  private final Globs excludes;
  private final Set<Path> mounts;

  /** Each folder comes after what is in it. */
  final List<Stray> all = new ArrayList<>();

  private Strays(Destination destination, Set<Path> mounts) throws Fault {
    this.destination = destination;
    this.mounts = mounts;
    manifest = destination.manifest;
    try {
      excludes = new Globs(manifest.terms().excludes());
    } catch (IllegalArgumentException e) {
      throw new Fault(Fault.Kind.PROTOCOL, "refused the list of files: " + e.getMessage(), e);
    }
  }

  /** Looks for strays if they are to be deleted, or could hold what a new file needs. */
  public static Strays find(Destination destination, Set<Path> mounts) throws Fault {
    Strays strays = new Strays(destination, mounts);
    Manifest manifest = destination.manifest;
    if (destination.target.delete() || destination.existing.nextClearBit(0) < manifest.size()) {
      for (int i = destination.existing.nextSetBit(0);
          i >= 0;
          i = destination.existing.nextSetBit(i + 1)) {
        if (manifest.entry(i).isFolder()) {
          strays.walk(destination.folder(i), manifest.show(i) + "/", i, true);
        }
      }
    }
    return strays;
  }

  /** Returns whether all that is in a folder is a stray. */
  private boolean walk(Path path, String prefix, int folder, boolean isSent) throws Fault {
    boolean onlyStrays = true;
    try {
      List<Path> children = PartialFolder.entries(path);
      Set<String> respelled = isSent ? respelled(folder, children) : Set.of();
      for (Path child : children) {
        byte[] name = RawNames.name(child);
        Stat stat = isSent && manifest.find(folder, name) >= 0 ? null : Stat.find(child);
        if (stat == null) {
          continue;
        }
        String shown = prefix + new String(name, UTF_8);
        boolean isFolder = stat.kind() == Stat.Kind.FOLDER;
        if (Manifest.isReserved(name)
            || (!respelled.isEmpty() && respelled.contains(fold(name)))
            || mounts.contains(child)
            || excludes.matches(shown, isFolder)
            || (manifest.terms().skipsSpecial() && !isFolder && stat.kind() != Stat.Kind.FILE)
            || (isFolder && !walk(child, shown + "/", folder, false))) {
          onlyStrays = false;
        } else {
          all.add(new Stray(child, shown, folder, stat.kind(), stat.size()));
        }
      }
      return onlyStrays;
    } catch (IOException e) {
      if (destination.target.delete()) {
        throw Fault.destination("cannot read " + RawNames.show(path), e);
      }
      return false;
    }
  }

  /**
   * Where case or accents do not count, an entry can exist though its folder lists another
   * spelling. That is then no stray.
   */
  private Set<String> respelled(int folder, List<Path> children) {
    int first = -manifest.find(folder, new byte[0]) - 1;
    BitSet listed = new BitSet();
    for (Path child : children) {
      int index = manifest.find(folder, RawNames.name(child));
      if (index >= 0) {
        listed.set(index - first);
      }
    }
    Set<String> folded = new HashSet<>();
    for (int i = first; i < manifest.size() && manifest.entry(i).parent() == folder; i++) {
      if (!listed.get(i - first) && (destination.existing.get(i) || destination.blocked.get(i))) {
        folded.add(fold(manifest.entry(i).name()));
      }
    }
    return folded;
  }

  private static String fold(byte[] name) {
    String plain = Normalizer.normalize(new String(name, UTF_8), Normalizer.Form.NFKD);
    return plain.toUpperCase(Locale.ROOT).toLowerCase(Locale.ROOT).replaceAll("[. ]+$", "");
  }

  /**
   * Returns the files that may hold what new files need, with their sizes. A file that was sent by
   * itself has no folder of its own, so with leave to overwrite, its neighbours of the nearest size
   * count.
   */
  public Map<Path, Long> files() {
    Map<Path, Long> files = new LinkedHashMap<>();
    for (Stray stray : all) {
      if (stray.kind() == Stat.Kind.FILE && stray.size() > 0) {
        files.put(stray.path(), stray.size());
      }
    }
    if (destination.target.overwrite()
        && manifest.size() == 1
        && destination.existing.isEmpty()
        && manifest.bytes() > 0) {
      addSiblings(manifest.bytes(), files);
    }
    return files;
  }

  private void addSiblings(long size, Map<Path, Long> files) {
    List<Map.Entry<Path, Long>> near = new ArrayList<>();
    try {
      for (Path sibling : PartialFolder.entries(destination.target.out())) {
        Stat stat = Stat.find(sibling);
        if (stat != null
            && stat.kind() == Stat.Kind.FILE
            && Math.abs(stat.size() - size) <= size / 4) {
          near.add(Map.entry(sibling, stat.size()));
        }
      }
    } catch (IOException e) {
      // Old data only saves time.
    }
    while (files.size() < MAX_SIBLINGS && !near.isEmpty()) {
      Map.Entry<Path, Long> nearest =
          Collections.min(near, Comparator.comparingLong(each -> Math.abs(each.getValue() - size)));
      near.remove(nearest);
      files.put(nearest.getKey(), nearest.getValue());
    }
  }

  void delete() throws Fault {
    for (Stray stray : all) {
      try {
        Destination.openUp(Objects.requireNonNull(stray.path().getParent()));
        Files.deleteIfExists(stray.path());
      } catch (DirectoryNotEmptyException e) {
        // What has come into it since was never looked at.
      } catch (IOException e) {
        throw Fault.destination("cannot delete " + RawNames.show(stray.path()), e);
      }
    }
  }
}
