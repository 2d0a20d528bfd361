package io.mcquic.files.internal.tree;

import io.mcquic.files.internal.disk.Mounts;
import io.mcquic.files.internal.disk.RawNames;
import io.mcquic.files.internal.disk.Stat;
import io.mcquic.files.internal.format.Entry;
import io.mcquic.files.internal.format.Manifest;
import io.mcquic.files.internal.format.Ranges;
import io.mcquic.files.internal.run.Fault;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.BitSet;
import java.util.HashMap;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * The places of a transfer's entries, and how what is there stands to them. It follows no symbolic
 * link below the folder that it was given, and changes nothing.
 */
public final class Destination {
  private static final int MAX_NAME = 255;
  private static final int MAX_PATH = 4095;

  /** Older senders give times in milliseconds, and the JDK sets those of links in microseconds. */
  private static final long TIME_TOLERANCE_NANOS = 1_000_000;

  final TargetOptions target;
  final Manifest manifest;

  /** Entries whose place is taken by a folder if they are one, and by something else if not. */
  final BitSet existing = new BitSet();

  /** Entries whose place is taken otherwise, by something that has to go first. */
  final BitSet blocked = new BitSet();

  /** Existing entries with the sender's content. */
  final BitSet present = new BitSet();

  /** Existing entries with another mode or time than the sender's. */
  final BitSet stale = new BitSet();

  /** Existing entries that are files of the sender's size, and have yet to be compared. */
  private final BitSet alike = new BitSet();

  /** Existing entries whose replacement would lose something. */
  private final BitSet differing = new BitSet();

  /** Hard links that are, already, another name of what is in their original's place. */
  private final BitSet linked = new BitSet();

  private final Map<Integer, Path> folders = new HashMap<>();

  public Destination(TargetOptions target, Manifest manifest) throws Fault {
    this.target = target;
    this.manifest = manifest;
    folders.put(Manifest.TOP, target.out());
    int parent = Integer.MIN_VALUE;
    int room = 0;
    for (int i = 0; i < manifest.size(); i++) {
      Entry entry = manifest.entry(i);
      if (entry.parent() != parent) {
        parent = entry.parent();
        room =
            Stat.isUnix(target.out())
                ? MAX_PATH - 1 - RawNames.bytes(folder(parent)).length
                : MAX_NAME;
      }
      if (Manifest.isReserved(entry.name())) {
        throw refused(i, "it is kept for partial files");
      } else if (entry.name().length > MAX_NAME) {
        throw refused(i, "it is longer than " + MAX_NAME + " bytes");
      } else if (entry.name().length > room) {
        throw refused(i, "its path would be longer than " + MAX_PATH + " bytes");
      } else if (entry.isFolder()) {
        folders.put(i, path(i));
      }
    }
  }

  Path folder(int index) {
    return Objects.requireNonNull(folders.get(index));
  }

  public Path path(int index) throws Fault {
    Entry entry = manifest.entry(index);
    try {
      return RawNames.resolve(folder(entry.parent()), entry.name());
    } catch (IllegalArgumentException e) {
      throw refused(index, "this system has no such name");
    }
  }

  Path linkTarget(int index) throws Fault {
    try {
      return RawNames.path(target.out(), manifest.entry(index).target());
    } catch (IllegalArgumentException e) {
      throw refused(index, "this system has no such target for a link");
    }
  }

  Fault refused(int index, String why) {
    return new Fault(
        Fault.Kind.DESTINATION, "refused the name '" + manifest.show(index) + "': " + why);
  }

  boolean folderExists(int index) {
    return index == Manifest.TOP || existing.get(index);
  }

  /** Returns the mount points that could be in the way of entries, once {@link #look} is done. */
  public Set<Path> mounts() throws Fault {
    try {
      return existing.isEmpty() ? Set.of() : Mounts.below(target.out());
    } catch (IOException e) {
      throw Fault.destination("cannot read " + RawNames.show(target.out()), e);
    }
  }

  /** Looks at every place, and returns the files whose content may be the sender's. */
  public BitSet look() throws Fault {
    for (int i = 0; i < manifest.size(); i++) {
      Stat found = folderExists(manifest.entry(i).parent()) ? find(i) : null;
      try {
        if (found != null) {
          classify(i, found);
        }
      } catch (IOException e) {
        throw Fault.destination("cannot read " + RawNames.show(path(i)), e);
      }
    }
    return alike;
  }

  private @Nullable Stat find(int index) throws Fault {
    try {
      return Stat.find(path(index));
    } catch (IOException e) {
      throw Fault.destination("cannot write " + RawNames.show(path(index)), e);
    }
  }

  private void classify(int index, Stat found) throws IOException, Fault {
    Entry entry = manifest.entry(index);
    if (entry.isFolder() != (found.kind() == Stat.Kind.FOLDER)) {
      if (!target.delete() || !target.overwrite() || entry.parent() == Manifest.TOP) {
        throw inTheWay(index, found);
      }
      blocked.set(index);
      return;
    }
    existing.set(index);
    boolean otherMode =
        entry.mode() != Stat.NO_MODE
            && found.mode() != Stat.NO_MODE
            && entry.mode() != (found.mode() & (entry.mode() | ~Stat.SETGID));
    if (otherMode
        || Math.abs(entry.modifiedNanos() - found.modifiedNanos()) >= TIME_TOLERANCE_NANOS) {
      stale.set(index);
    }
    if (entry.isFolder()) {
      present.set(index);
    } else if (entry.isSymlink()) {
      boolean same =
          found.kind() == Stat.Kind.SYMLINK
              && Files.readSymbolicLink(path(index)).equals(linkTarget(index));
      (same ? present : differing).set(index);
    } else if (entry.isHardLink() && isSameFile(entry.original(), found)) {
      linked.set(index);
    } else if (found.kind() != Stat.Kind.FILE || found.size() != entry.size()) {
      differing.set(index);
    } else if (entry.isFile() || !target.overwrite()) {
      alike.set(index);
    }
  }

  private boolean isSameFile(int index, Stat other) throws Fault {
    Stat found = existing.get(index) ? find(index) : null;
    return found != null
        && found.kind() == Stat.Kind.FILE
        && found.key() != null
        && found.key().equals(other.key());
  }

  /**
   * Learns which of the files that {@link #look} gave differ, and which the sender could not tell
   * of.
   */
  public void onCompared(BitSet different, BitSet unknown) {
    differing.or(different);
    for (int i = 0; i < manifest.size(); i++) {
      Entry entry = manifest.entry(i);
      if (entry.isFile()
          ? alike.get(i) && !different.get(i) && !unknown.get(i)
          : linked.get(i) && present.get(entry.original())) {
        present.set(i);
      }
    }
  }

  /** Returns whether an entry would take the place of something that differs, without leave to. */
  boolean isConflict(int index) {
    return !target.overwrite() && differing.get(index);
  }

  public void checkConflicts() throws Fault {
    if (!target.overwrite() && !differing.isEmpty()) {
      throw exists(differing.nextSetBit(0));
    }
  }

  /** Returns the bytes that have to come from somewhere. */
  public Ranges lacking() {
    Ranges lacking = new Ranges();
    for (int i = present.nextClearBit(0); i < manifest.size(); i = present.nextClearBit(i + 1)) {
      if (manifest.entry(i).isFile()) {
        lacking.add(manifest.file(i));
      }
    }
    return lacking;
  }

  /** Returns whether a file's place is taken by what may be an earlier version of it. */
  public boolean hasOldVersion(int index) {
    return existing.get(index) && !present.get(index) && manifest.entry(index).isFile();
  }

  /** Makes sure that nothing has taken a place since {@link #look}, as far as that matters. */
  void checkAgain(BitSet entries) throws Fault {
    for (int i = entries.nextSetBit(0); i >= 0; i = entries.nextSetBit(i + 1)) {
      Entry entry = manifest.entry(i);
      if (!folderExists(entry.parent()) || blocked.get(i)) {
        continue;
      }
      Stat found = find(i);
      if (found != null && entry.isFolder() != (found.kind() == Stat.Kind.FOLDER)) {
        throw inTheWay(i, found);
      } else if (found != null && !existing.get(i) && !entry.isFolder() && !target.overwrite()) {
        throw exists(i);
      }
      existing.set(i, found != null);
    }
  }

  private Fault inTheWay(int index, Stat found) throws Fault {
    String what =
        found.kind() == Stat.Kind.FOLDER
            ? "a folder, where the sender has "
                + (manifest.entry(index).isSymlink() ? "a symbolic link" : "a file")
            : (found.kind() == Stat.Kind.SYMLINK ? "a symbolic link" : "a file")
                + ", where the sender has a folder";
    return new Fault(
        Fault.Kind.DESTINATION, RawNames.show(path(index)) + " is " + what + ": move it away");
  }

  private Fault exists(int index) throws Fault {
    return new Fault(Fault.Kind.ALREADY_EXISTS, RawNames.show(path(index)) + " exists and differs");
  }

  /** Lets its owner write to a folder, and returns the mode to go back to, if that has changed. */
  static int openUp(Path folder) throws IOException {
    if (Files.isWritable(folder) && Files.isExecutable(folder)) {
      return Stat.NO_MODE;
    }
    int mode = Stat.of(folder).mode();
    Stat.setMode(folder, mode | 0700);
    return mode;
  }
}
