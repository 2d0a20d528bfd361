package io.mcquic.files.internal.tree;

import static java.nio.file.LinkOption.NOFOLLOW_LINKS;

import io.mcquic.files.internal.disk.Flush;
import io.mcquic.files.internal.disk.RawNames;
import io.mcquic.files.internal.disk.Stat;
import io.mcquic.files.internal.format.Entry;
import io.mcquic.files.internal.format.Manifest;
import io.mcquic.files.internal.run.Crew;
import io.mcquic.files.internal.run.Fault;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.util.BitSet;
import java.util.HashMap;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Consumer;

/**
 * Gives verified parts their names. All that can fail for lack of room or of a feature comes before
 * the first rename. Symbolic links come last, so that no path of this run leads through one.
 */
public final class Commit {
  /** The part of a withdrawn file is kept for the next run if it has this much. */
  private static final long WORTH_KEEPING = 1 << 20;

  private static final int FILES_PER_THREAD = 2000;

  private final Destination destination;
  private final Manifest manifest;
  private final Staging staging;
  private final Consumer<String> warnings;

  /** All entries but those that were withdrawn. */
  private final BitSet delivered = new BitSet();

  private final BitSet folders = new BitSet();
  private final BitSet files = new BitSet();
  private final BitSet hardLinks = new BitSet();
  private final BitSet symlinks = new BitSet();

  /** What is only worth a warning, each kind once. */
  private final Map<String, String> shortfalls = new ConcurrentHashMap<>();

  public Commit(
      Destination destination, Staging staging, BitSet withdrawn, Consumer<String> warnings) {
    this.destination = destination;
    this.staging = staging;
    this.warnings = warnings;
    manifest = destination.manifest;
    for (int i = 0; i < manifest.size(); i++) {
      Entry entry = manifest.entry(i);
      if (!withdrawn.get(entry.isHardLink() ? entry.original() : i)) {
        delivered.set(i);
        (entry.isFolder()
                ? folders
                : entry.isFile() ? files : entry.isHardLink() ? hardLinks : symlinks)
            .set(i);
      }
    }
  }

  public void run(Strays strays) throws Fault, InterruptedException {
    boolean whole = delivered.cardinality() == manifest.size();
    BitSet contents = union(files, hardLinks);
    try {
      staging.closePart();
    } catch (IOException e) {
      throw Fault.destination("cannot write to " + RawNames.show(destination.target.out()), e);
    }
    destination.checkAgain(union(absent(delivered), folders));
    share(absent(files), this::finishPart);
    each(absent(hardLinks), this::link);
    each(absent(symlinks), this::link);
    each(contents, this::refresh);
    if (destination.target.sync()) {
      Flush.all(staging.roots(), contents, guarded(index -> Flush.file(current(index))));
    }
    each(contents, this::closeUp);

    Map<Integer, Integer> modes = new HashMap<>();
    try {
      each(folders, index -> makeFolder(index, modes));
      each(absent(contents), this::rename);
      if (destination.target.delete() && whole) {
        strays.delete();
      }
      each(absent(symlinks), this::rename);
      each(symlinks, this::refresh);
      staging.finish(whole || !holdsMuch());
    } finally {
      for (int i = folders.length() - 1; i >= 0; i = folders.previousSetBit(i - 1)) {
        if (modes.containsKey(i)) {
          finishFolder(i, modes.get(i));
        }
      }
    }
    if (destination.target.sync()) {
      Flush.all(staging.roots(), folders, index -> flushFolder(destination.folder(index)));
      flushFolder(destination.target.out());
    }
    shortfalls.values().forEach(warnings);
  }

  private interface Step {
    void run(int index) throws IOException, Fault;
  }

  private Crew.Task guarded(Step step) {
    return index -> {
      try {
        step.run(index);
      } catch (IOException e) {
        throw Fault.destination("cannot write " + RawNames.show(destination.path(index)), e);
      }
    };
  }

  private void share(BitSet indexes, Step step) throws Fault {
    int threads =
        Math.min(
            Runtime.getRuntime().availableProcessors(),
            Math.min(4, 1 + indexes.cardinality() / FILES_PER_THREAD));
    Crew.forEach(indexes, threads, guarded(step));
  }

  /** Not cut short by cancelling, which would leave the tree half old and half new. */
  private void each(BitSet indexes, Step step) throws Fault {
    Crew.Task task = guarded(step);
    for (int i = indexes.nextSetBit(0); i >= 0; i = indexes.nextSetBit(i + 1)) {
      task.run(i);
    }
  }

  private static BitSet union(BitSet some, BitSet others) {
    BitSet union = (BitSet) some.clone();
    union.or(others);
    return union;
  }

  private BitSet absent(BitSet indexes) {
    BitSet absent = (BitSet) indexes.clone();
    absent.andNot(destination.present);
    return absent;
  }

  /** Returns where an entry is before the renames. */
  private Path current(int index) throws Fault {
    return destination.present.get(index) ? destination.path(index) : staging.part(index);
  }

  private void finishPart(int index) throws IOException {
    staging.resize(index);
    Path part = staging.part(index);
    setTime(index, part);
    if (!staging.folderOf(index).grants(manifest.entry(index).mode())) {
      setMode(index, part, readable(index));
    }
  }

  /** A file stays readable until it has been flushed. */
  private int readable(int index) {
    return manifest.entry(index).mode() | 0400;
  }

  private void closeUp(int index) throws Fault {
    if (manifest.entry(index).mode() != readable(index)) {
      setMode(index, current(index), manifest.entry(index).mode());
    }
  }

  private void link(int index) throws IOException, Fault {
    Entry entry = manifest.entry(index);
    Path part = staging.part(index);
    if (staging.isUsed(index)) {
      Files.deleteIfExists(part);
    }
    if (entry.isSymlink()) {
      setTime(index, Files.createSymbolicLink(part, destination.linkTarget(index)), NOFOLLOW_LINKS);
      return;
    }
    try {
      Files.createLink(part, current(entry.original()));
    } catch (IOException | UnsupportedOperationException e) {
      shortfalls.putIfAbsent(
          "link", "cannot make hard links such as " + manifest.show(index) + ": they are copies");
      setTime(index, Files.copy(current(entry.original()), part));
      setMode(index, part, readable(index));
    }
  }

  private void refresh(int index) throws Fault {
    if (destination.present.get(index) && destination.stale.get(index)) {
      if (manifest.entry(index).isSymlink()) {
        setTime(index, destination.path(index), NOFOLLOW_LINKS);
      } else {
        setMode(index, destination.path(index), readable(index));
        setTime(index, destination.path(index));
      }
    }
  }

  private void makeFolder(int index, Map<Integer, Integer> modes) throws IOException {
    Path folder = destination.folder(index);
    int mode = manifest.entry(index).mode();
    int before = Stat.NO_MODE;
    if (destination.existing.get(index)) {
      try {
        before = Destination.openUp(folder);
      } catch (IOException e) {
        // Had anything in it to change, that would have been refused at the start.
      }
    } else {
      if (destination.blocked.get(index)) {
        Files.deleteIfExists(folder);
      }
      Files.createDirectory(folder, Stat.creating(folder, mode | 0700));
    }
    modes.put(index, mode == Stat.NO_MODE ? before : mode);
  }

  /** Where two names can be one, only what was there before this run is replaced. */
  private void rename(int index) throws IOException, Fault {
    Path path = destination.path(index);
    if (destination.blocked.get(index)) {
      PartialFolder.deleteTree(path);
    }
    if (destination.existing.get(index)
        || (!destination.folderExists(manifest.entry(index).parent())
            && staging.folderOf(index).takesAnyName())) {
      Files.move(staging.part(index), path, StandardCopyOption.ATOMIC_MOVE);
    } else {
      Files.move(staging.part(index), path);
    }
  }

  private boolean holdsMuch() {
    long bytes = 0;
    for (int i = delivered.nextClearBit(0);
        i < manifest.size();
        i = delivered.nextClearBit(i + 1)) {
      bytes += destination.present.get(i) ? 0 : Staging.sizeOf(staging.part(i));
    }
    return bytes >= WORTH_KEEPING;
  }

  /** A folder keeps the setgid bit that it has or has inherited. */
  private void finishFolder(int index, int mode) {
    Path folder = destination.folder(index);
    try {
      Stat now = Stat.of(folder, NOFOLLOW_LINKS);
      if (now.kind() == Stat.Kind.FOLDER
          && now.modifiedNanos() != manifest.entry(index).modifiedNanos()) {
        setTime(index, folder);
      }
      if (now.kind() == Stat.Kind.FOLDER && now.mode() != (mode | (now.mode() & Stat.SETGID))) {
        setMode(index, folder, mode | (now.mode() & Stat.SETGID));
      }
    } catch (IOException e) {
      fallShort("mode", index, e);
    }
  }

  private void flushFolder(Path folder) throws Fault {
    try {
      Flush.folder(folder);
    } catch (IOException e) {
      // EINVAL is how a file system says that its folders have nothing to flush.
      if (!"Invalid argument".equals(e.getMessage())) {
        throw Fault.destination("cannot flush " + RawNames.show(folder), e);
      }
    }
  }

  private void setTime(int index, Path path, LinkOption... options) {
    try {
      Stat.setTime(path, manifest.entry(index).modifiedNanos(), options);
    } catch (IOException e) {
      fallShort("time", index, e);
    }
  }

  private void setMode(int index, Path path, int mode) {
    try {
      Stat.setMode(path, mode);
    } catch (IOException e) {
      fallShort("mode", index, e);
    }
  }

  private void fallShort(String what, int index, IOException e) {
    if (!shortfalls.containsKey(what)) {
      shortfalls.put(
          what,
          "cannot set the "
              + what
              + " of "
              + manifest.show(index)
              + ", and perhaps of others: "
              + Fault.explain(e));
    }
  }
}
