package io.mcquic.examples.internal.files;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.nio.file.LinkOption.NOFOLLOW_LINKS;

import io.mcquic.examples.internal.console.Exit;
import io.mcquic.examples.internal.console.Problem;
import io.mcquic.examples.internal.files.Manifest.Entry;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.AccessDeniedException;
import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.nio.file.Path;
import java.nio.file.attribute.BasicFileAttributes;
import java.nio.file.attribute.PosixFileAttributes;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** The files to send, as they were when they were listed. Thread-safe once made. */
public final class SourceTree {
  private static final int DEFAULT_MODE = 0666;

  /** An entry, with the path only of a folder or of what was named on the command line. */
  private record Found(Entry entry, @Nullable Path path, long modifiedNanos, int identity) {}

  private final List<Found> found = new ArrayList<>();

  private SourceTree() {}

  /**
   * Lists files and folders, without reading any file. A link among the paths is followed.
   *
   * @param skipped hears of links, devices and the like within folders; if null, they are refused
   */
  public static SourceTree scan(List<Path> paths, @Nullable Consumer<String> skipped)
      throws Problem {
    SourceTree tree = new SourceTree();
    tree.add(Manifest.TOP, paths, null);
    for (int i = 0; i < tree.found.size(); i++) {
      if (tree.found.get(i).entry().isFolder()) {
        tree.add(i, children(tree.path(i)), skipped);
      }
    }
    return tree;
  }

  private static List<Path> children(Path folder) throws Problem {
    try (Stream<Path> children = Files.list(folder)) {
      return children.toList();
    } catch (IOException e) {
      throw unreadable(folder, e);
    } catch (UncheckedIOException e) {
      throw unreadable(folder, Objects.requireNonNull(e.getCause()));
    }
  }

  private void add(int parent, List<Path> paths, @Nullable Consumer<String> skipped)
      throws Problem {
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
          throw new Problem(
              Exit.LOCAL,
              what
                  + (parent == Manifest.TOP
                      ? ": pipe it into 'send -'"
                      : ": --skip-special leaves such entries out"));
        }
        skipped.accept(what + ": left out");
      } catch (IOException e) {
        throw unreadable(path, e);
      }
    }
    siblings.sort(Comparator.comparing(Found::entry, Entry.ORDER));
    for (int i = 1; i < siblings.size(); i++) {
      byte[] name = siblings.get(i).entry().name();
      if (Arrays.equals(siblings.get(i - 1).entry().name(), name)) {
        throw new Problem(
            Exit.USAGE, "two of the paths would arrive as " + new String(name, UTF_8));
      }
    }
    found.addAll(siblings);
    if (found.size() > Manifest.MAX_ENTRIES) {
      throw new Problem(
          Exit.USAGE,
          "more than " + Manifest.MAX_ENTRIES + " files: pipe an archive into 'send -'");
    }
  }

  private static Found describe(int parent, Path path, BasicFileAttributes attributes)
      throws IOException, Problem {
    Path named = path.endsWith(".") || path.endsWith("..") ? path.toRealPath() : path;
    if (named.getFileName() == null) {
      throw new Problem(Exit.USAGE, "the root folder has no name to arrive under");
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
          throw new Problem(
              Exit.LOCAL,
              RawNames.show(path) + " has more bytes than its size says: pipe it into 'send -'");
        }
      }
    }
    return new Found(
        entry,
        folder || parent == Manifest.TOP ? path : null,
        attributes.lastModifiedTime().to(TimeUnit.NANOSECONDS),
        Objects.hashCode(attributes.fileKey()));
  }

  List<Entry> entries() {
    return found.stream().map(Found::entry).toList();
  }

  /** Fills a buffer from a file, and makes sure that the file is still as it was listed. */
  void read(int file, long position, ByteBuffer bytes) throws Problem {
    Found listed = found.get(file);
    Path path = path(file);
    try (FileChannel channel = FileChannel.open(path)) {
      int count = 0;
      while (bytes.hasRemaining() && count >= 0) {
        count = channel.read(bytes, position + bytes.position());
      }
      BasicFileAttributes now = attributes(path, listed.entry().parent());
      if (bytes.hasRemaining()
          || now.size() != listed.entry().size()
          || now.lastModifiedTime().to(TimeUnit.NANOSECONDS) != listed.modifiedNanos()
          || Objects.hashCode(now.fileKey()) != listed.identity()) {
        throw new Problem(Exit.LOCAL, RawNames.show(path) + " changed during the transfer");
      }
    } catch (IOException e) {
      throw unreadable(path, e);
    }
  }

  private Path path(int index) {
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

  private static Problem unreadable(Path path, IOException e) {
    return Problem.local("cannot read " + RawNames.show(path), e);
  }
}
