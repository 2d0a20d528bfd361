package io.mcquic.files.internal.send;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.mcquic.files.internal.disk.RawNames;
import io.mcquic.files.internal.disk.Stat;
import io.mcquic.files.internal.format.Entry;
import io.mcquic.files.internal.format.Globs;
import io.mcquic.files.internal.format.Manifest;
import io.mcquic.files.internal.run.Fault;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.AccessDeniedException;
import java.nio.file.DirectoryIteratorException;
import java.nio.file.DirectoryStream;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.function.Consumer;

/** Walks what is to be sent, breadth first, without reading any ordinary file. For one use. */
public final class Lister {
  /** The size that the kernel gives the files of /sys, whatever they hold. */
  private static final int PAGE = 4096;

  @SuppressWarnings("ArrayRecordComponent")
  private record Found(Path path, byte[] name, Stat stat) {}

  private final Globs excludes;
  private final boolean skipSpecial;
  private final Consumer<String> warnings;
  private final SourceTree tree = new SourceTree();
  private final Map<Object, Integer> filesByKey = new HashMap<>();

  /** The paths within the transfer of the folders to come, if there are patterns to try. */
  private final Map<Integer, String> prefixes = new HashMap<>();

  private long count;
  private long textBytes;

  /** With {@code skipSpecial}, all but files and folders is left out of folders. */
  public Lister(Globs excludes, boolean skipSpecial, Consumer<String> warnings) {
    this.excludes = excludes;
    this.skipSpecial = skipSpecial;
    this.warnings = warnings;
  }

  /** A link among the paths is followed. */
  public SourceTree list(List<Path> paths) throws Fault {
    try {
      add(Manifest.TOP, paths);
      for (int i = 0; i < tree.entries().size(); i++) {
        if (tree.entries().get(i).isFolder()) {
          addChildren(i);
        }
      }
      return tree;
    } catch (Fault | RuntimeException e) {
      tree.close();
      throw e;
    }
  }

  private void addChildren(int folder) throws Fault {
    Path path = tree.path(folder);
    try (DirectoryStream<Path> children = Files.newDirectoryStream(path)) {
      add(folder, children);
    } catch (NoSuchFileException e) {
      vanished(path);
    } catch (IOException e) {
      throw SourceTree.unreadable(path, e);
    } catch (DirectoryIteratorException e) {
      throw SourceTree.unreadable(path, Objects.requireNonNull(e.getCause()));
    }
  }

  private void add(int parent, Iterable<Path> paths) throws Fault {
    String prefix = Objects.requireNonNullElse(prefixes.remove(parent), "");
    List<byte[]> names = new ArrayList<>();
    IdentityHashMap<byte[], Path> named = new IdentityHashMap<>();
    for (Path path : paths) {
      byte[] name = parent == Manifest.TOP ? nameOf(path) : RawNames.name(path);
      if (parent == Manifest.TOP) {
        named.put(name, path);
      }
      names.add(name);
      textBytes += name.length;
      Manifest.checkRoom(++count, textBytes, Fault.Kind.INVALID_SOURCE);
    }
    names.sort(Arrays::compareUnsigned);
    for (int i = 0; i < names.size(); i++) {
      byte[] name = names.get(i);
      if (i > 0 && Arrays.equals(names.get(i - 1), name)) {
        throw new Fault(
            Fault.Kind.INVALID_SOURCE,
            "two of the paths would arrive as " + new String(name, UTF_8));
      }
      if (Thread.currentThread().isInterrupted()) {
        throw Fault.cancelled();
      }
      Path path =
          parent == Manifest.TOP
              ? Objects.requireNonNull(named.get(name))
              : RawNames.resolve(tree.path(parent), name);
      try {
        consider(parent, prefix, path, name);
      } catch (IOException e) {
        if (parent == Manifest.TOP || !(e instanceof NoSuchFileException)) {
          throw SourceTree.unreadable(path, e);
        }
        vanished(path);
      }
    }
  }

  private static byte[] nameOf(Path path) throws Fault {
    try {
      Path named =
          path.endsWith(".") || path.endsWith("..") || path.toString().isEmpty()
              ? path.toRealPath()
              : path;
      if (named.getFileName() == null) {
        throw new Fault(Fault.Kind.INVALID_SOURCE, "the root folder has no name to arrive under");
      }
      return RawNames.name(named);
    } catch (IOException e) {
      throw SourceTree.unreadable(path, e);
    }
  }

  private void consider(int parent, String prefix, Path path, byte[] name)
      throws IOException, Fault {
    Stat stat = Stat.of(path, SourceTree.linkOptions(parent));
    boolean folder = stat.kind() == Stat.Kind.FOLDER;
    if (!excludes.isEmpty()) {
      String within = prefix + new String(name, UTF_8);
      if (excludes.matches(within, folder)) {
        return;
      } else if (folder) {
        prefixes.put(tree.entries().size(), within + "/");
      }
    }
    if (parent != Manifest.TOP && Manifest.isReserved(name)) {
      warnings.accept(RawNames.show(path) + " holds partial files: left out");
    } else if (parent != Manifest.TOP && !folder && stat.kind() != Stat.Kind.FILE) {
      addSpecial(parent, new Found(path, name, stat));
    } else if (!Files.isReadable(path)) {
      throw Files.notExists(path) ? new NoSuchFileException(null) : new AccessDeniedException(null);
    } else if (folder) {
      tree.add(Entry.folder(parent, name, stat.modifiedNanos(), stat.mode()), path);
    } else if (parent == Manifest.TOP
        && (stat.kind() != Stat.Kind.FILE || !hasTrueSize(path, stat))) {
      tree.addUnsized(name, path, stat);
    } else {
      addFile(parent, new Found(path, name, stat));
    }
  }

  private void addSpecial(int parent, Found found) throws IOException, Fault {
    boolean link = found.stat().kind() == Stat.Kind.SYMLINK;
    if (link && !skipSpecial) {
      byte[] target = RawNames.bytes(Files.readSymbolicLink(found.path()));
      textBytes += target.length;
      tree.add(
          Entry.symlink(parent, found.name(), found.stat().modifiedNanos(), target), found.path());
      return;
    }
    String what =
        RawNames.show(found.path())
            + (link ? " is a symbolic link" : " is neither a file nor a folder");
    if (!skipSpecial) {
      throw new Fault(Fault.Kind.SPECIAL_FILE, what);
    }
    warnings.accept(what + ": left out");
  }

  private void addFile(int parent, Found found) throws IOException, Fault {
    Stat stat = found.stat();
    if (stat.size() == 0 && !hasTrueSize(found.path(), stat)) {
      throw new Fault(
          Fault.Kind.NOT_A_FILE,
          RawNames.show(found.path()) + " has more bytes than its size says");
    }
    Integer original =
        stat.key() == null ? null : filesByKey.putIfAbsent(stat.key(), tree.entries().size());
    if (original != null) {
      Entry file = tree.entries().get(original);
      // Some file systems make up their inode numbers, and use them again.
      if (file.size() == stat.size()
          && file.modifiedNanos() == stat.modifiedNanos()
          && Stat.number(found.path(), "nlink") > 1) {
        tree.add(Entry.hardLink(parent, found.name(), original, file), found.path());
        return;
      }
    }
    tree.add(
        Entry.file(parent, found.name(), stat.size(), stat.modifiedNanos(), stat.mode()),
        found.path());
  }

  /** The files of /proc and /sys have not. One that has just been written to has. */
  private static boolean hasTrueSize(Path path, Stat stat) throws IOException {
    if (stat.size() != 0 && stat.size() != PAGE) {
      return true;
    }
    try (InputStream in = Files.newInputStream(path)) {
      return in.readNBytes((int) stat.size() + 1).length == stat.size()
          || Files.size(path) != stat.size();
    }
  }

  private void vanished(Path path) {
    warnings.accept(RawNames.show(path) + " has vanished: left out");
  }
}
