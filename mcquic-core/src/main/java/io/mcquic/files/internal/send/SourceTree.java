package io.mcquic.files.internal.send;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.nio.file.LinkOption.NOFOLLOW_LINKS;

import io.mcquic.files.internal.format.Manifest;
import io.mcquic.files.internal.format.Manifest.Entry;
import io.mcquic.files.internal.format.Modes;
import io.mcquic.files.internal.format.RawNames;
import io.mcquic.files.internal.run.Fault;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.nio.file.AccessDeniedException;
import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.nio.file.Path;
import java.nio.file.attribute.BasicFileAttributes;
import java.nio.file.attribute.PosixFileAttributes;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** The files to send, as they were when they were listed. Thread-safe once made. */
public final class SourceTree {
  private static final int DEFAULT_MODE = 0666;

  /** An entry, with the path only of a folder or of what was named to be sent. */
  private record Found(Entry entry, @Nullable Path path, long modifiedNanos, int identity) {}

  private final List<Found> found = new ArrayList<>();

  private SourceTree() {}

  /**
   * Lists files and folders, without reading any file. A link among the paths is followed.
   *
   * @param skipped hears of links, devices and the like within folders; if null, they are refused
   */
  public static SourceTree scan(List<Path> paths, @Nullable Consumer<String> skipped) throws Fault {
    SourceTree tree = new SourceTree();
    tree.add(Manifest.TOP, paths, null);
    for (int i = 0; i < tree.found.size(); i++) {
      if (tree.found.get(i).entry().isFolder()) {
        tree.add(i, children(tree.path(i)), skipped);
      }
    }
    return tree;
  }

  private static List<Path> children(Path folder) throws Fault {
    try (Stream<Path> children = Files.list(folder)) {
      return children.toList();
    } catch (IOException e) {
      throw unreadable(folder, e);
    } catch (UncheckedIOException e) {
      throw unreadable(folder, Objects.requireNonNull(e.getCause()));
    }
  }

  private void add(int parent, List<Path> paths, @Nullable Consumer<String> skipped) throws Fault {
    List<Found> siblings = new ArrayList<>();
    for (Path path : paths) {
      try {
        BasicFileAttributes attributes = attributes(path, parent);
        if (attributes.isDirectory() || attributes.isRegularFile()) {
          siblings.add(describe(parent, path, attributes));
          continue;
        }
        String what =
            RawNames.show(path)
                + (attributes.isSymbolicLink()
                    ? " is a symbolic link"
                    : " is neither a file nor a folder");
        if (skipped == null) {
          throw new Fault(
              parent == Manifest.TOP ? Fault.Kind.NOT_A_FILE : Fault.Kind.SPECIAL_FILE, what);
        }
        skipped.accept(what + ": left out");
      } catch (IOException e) {
        throw unreadable(path, e);
      }
    }
    siblings.sort((a, b) -> Entry.compare(a.entry(), b.entry()));
    for (int i = 1; i < siblings.size(); i++) {
      byte[] name = siblings.get(i).entry().name();
      if (Arrays.equals(siblings.get(i - 1).entry().name(), name)) {
        throw new Fault(
            Fault.Kind.INVALID_SOURCE,
            "two of the paths would arrive as " + new String(name, UTF_8));
      }
    }
    found.addAll(siblings);
    if (found.size() > Manifest.MAX_ENTRIES) {
      throw new Fault(Fault.Kind.INVALID_SOURCE, "more than " + Manifest.MAX_ENTRIES + " files");
    }
  }

  private static Found describe(int parent, Path path, BasicFileAttributes attributes)
      throws IOException, Fault {
    Path named = path.endsWith(".") || path.endsWith("..") ? path.toRealPath() : path;
    if (named.getFileName() == null) {
      throw new Fault(Fault.Kind.INVALID_SOURCE, "the root folder has no name to arrive under");
    }
    if (!Files.isReadable(path)) {
      throw new AccessDeniedException(null);
    }
    boolean folder = attributes.isDirectory();
    Entry entry =
        new Entry(
            parent,
            RawNames.name(named),
            folder ? Manifest.FOLDER : attributes.size(),
            attributes.lastModifiedTime().toMillis(),
            attributes instanceof PosixFileAttributes posix
                ? Modes.of(posix.permissions())
                : DEFAULT_MODE);
    if (entry.size() == 0) {
      // Such as the files of /proc, which would arrive empty.
      try (InputStream in = Files.newInputStream(path)) {
        if (in.read() >= 0) {
          throw new Fault(
              Fault.Kind.NOT_A_FILE, RawNames.show(path) + " has more bytes than its size says");
        }
      }
    }
    return new Found(
        entry,
        folder || parent == Manifest.TOP ? path : null,
        attributes.lastModifiedTime().to(TimeUnit.NANOSECONDS),
        Objects.hashCode(attributes.fileKey()));
  }

  public List<Entry> entries() {
    List<Entry> entries = new ArrayList<>(found.size());
    for (Found each : found) {
      entries.add(each.entry());
    }
    return entries;
  }

  /** Makes sure that a file is still as it was listed. */
  void checkUnchanged(int file, Path path) throws IOException, Fault {
    Found listed = found.get(file);
    BasicFileAttributes now = attributes(path, listed.entry().parent());
    if (now.size() != listed.entry().size()
        || now.lastModifiedTime().to(TimeUnit.NANOSECONDS) != listed.modifiedNanos()
        || Objects.hashCode(now.fileKey()) != listed.identity()) {
      throw changed(path);
    }
  }

  static Fault changed(Path path) {
    return new Fault(Fault.Kind.SOURCE, RawNames.show(path) + " changed during the transfer");
  }

  Path path(int index) {
    Found listed = found.get(index);
    Path path = listed.path();
    return path != null
        ? path
        : RawNames.resolve(path(listed.entry().parent()), listed.entry().name());
  }

  private static BasicFileAttributes attributes(Path path, int parent) throws IOException {
    LinkOption[] options =
        parent == Manifest.TOP ? new LinkOption[0] : new LinkOption[] {NOFOLLOW_LINKS};
    return Modes.SUPPORTED
        ? Files.readAttributes(path, PosixFileAttributes.class, options)
        : Files.readAttributes(path, BasicFileAttributes.class, options);
  }

  static Fault unreadable(Path path, IOException e) {
    return Fault.source("cannot read " + RawNames.show(path), e);
  }
}
