package io.mcquic.files.internal.format;

import io.mcquic.files.internal.disk.Stat;
import java.util.Arrays;

/**
 * One name of a transfer.
 *
 * @param parent the index of an earlier folder, or {@link Manifest#TOP}
 * @param size of a file or a hard link, and otherwise 0
 * @param mode as in {@link Stat}
 * @param original for a hard link, the index of the earlier file that it is another name of
 * @param target for a symbolic link, what it says
 */
@SuppressWarnings("ArrayRecordComponent") // Entries are compared only by compare().
public record Entry(
    int parent,
    byte[] name,
    Type type,
    long size,
    long modifiedNanos,
    int mode,
    int original,
    byte[] target) {
  private static final byte[] NO_TARGET = {};

  /** What an entry is, with its number in the format. */
  public enum Type {
    FILE(0),
    FOLDER(1),
    SYMLINK(2),
    HARD_LINK(3);

    final int code;

    Type(int code) {
      this.code = code;
    }
  }

  public static Entry file(int parent, byte[] name, long size, long modifiedNanos, int mode) {
    return new Entry(parent, name, Type.FILE, size, modifiedNanos, mode, -1, NO_TARGET);
  }

  public static Entry folder(int parent, byte[] name, long modifiedNanos, int mode) {
    return new Entry(parent, name, Type.FOLDER, 0, modifiedNanos, mode, -1, NO_TARGET);
  }

  public static Entry symlink(int parent, byte[] name, long modifiedNanos, byte[] target) {
    return new Entry(parent, name, Type.SYMLINK, 0, modifiedNanos, Stat.NO_MODE, -1, target);
  }

  public static Entry hardLink(int parent, byte[] name, int original, Entry file) {
    return new Entry(
        parent,
        name,
        Type.HARD_LINK,
        file.size,
        file.modifiedNanos,
        file.mode,
        original,
        NO_TARGET);
  }

  /** The order of a manifest. Keeping to it rules out two entries of one name. */
  public static int compare(Entry a, Entry b) {
    return a.parent != b.parent
        ? Integer.compare(a.parent, b.parent)
        : Arrays.compareUnsigned(a.name, b.name);
  }

  public boolean isFolder() {
    return type == Type.FOLDER;
  }

  public boolean isFile() {
    return type == Type.FILE;
  }

  public boolean isSymlink() {
    return type == Type.SYMLINK;
  }

  public boolean isHardLink() {
    return type == Type.HARD_LINK;
  }
}
