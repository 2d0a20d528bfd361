package io.mcquic.files.internal.format;

import io.mcquic.files.internal.disk.Stat;
import io.mcquic.files.internal.run.Fault;
import java.io.DataInput;
import java.io.IOException;
import java.security.MessageDigest;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.TimeUnit;

/** The list of files in format 1, which has files and folders only. */
public final class ManifestV1 {
  private static final long FOLDER = -1;

  /** Only in the digest: such a list is not sent in this format. */
  private static final long SYMLINK = -2;

  /** What release 0.1.0 says of everything on a system without modes. */
  private static final int NO_MODE = 0666;

  private static final int BATCH_BYTES = 64 << 10;

  private ManifestV1() {}

  public static Manifest read(DataInput in) throws IOException, Fault {
    Manifest.Terms terms = Manifest.Terms.plain(in.readInt(), in.readBoolean());
    int count = in.readInt();
    Manifest.require(count >= 0, "its count is wrong");
    Manifest.checkRoom(count, 0, Fault.Kind.DESTINATION);
    List<Entry> entries = new ArrayList<>();
    long textBytes = 0;
    for (int i = 0; i < count; i++) {
      int parent = in.readInt();
      byte[] name = new byte[in.readUnsignedShort()];
      textBytes += name.length;
      Manifest.checkRoom(count, textBytes, Fault.Kind.DESTINATION);
      in.readFully(name);
      long size = in.readLong();
      long nanos = TimeUnit.MILLISECONDS.toNanos(in.readLong());
      int bits = in.readUnsignedShort() & 0777;
      int mode = bits == NO_MODE ? Stat.NO_MODE : bits;
      entries.add(
          size == FOLDER
              ? Entry.folder(parent, name, nanos, mode)
              : Entry.file(parent, name, size, nanos, mode));
    }
    return new Manifest(entries, terms);
  }

  /** Writes what precedes the entries. */
  public static void putHeader(Manifest manifest, Bytes out) {
    out.room(9)
        .putInt(manifest.chunkSize())
        .put((byte) (manifest.terms().hashed() ? 1 : 0))
        .putInt(manifest.size());
  }

  /** Writes some entries from an index on, and returns the next one's index. */
  public static int putEntries(Manifest manifest, int from, Bytes out) {
    int index = from;
    for (; index < manifest.size() && out.size() < BATCH_BYTES; index++) {
      Entry entry = manifest.entry(index);
      out.room(24 + entry.name().length)
          .putInt(entry.parent())
          .putShort((short) entry.name().length)
          .put(entry.name())
          .putLong(entry.isFolder() ? FOLDER : entry.isSymlink() ? SYMLINK : entry.size())
          .putLong(Math.floorDiv(entry.modifiedNanos(), 1_000_000))
          .putShort((short) (entry.mode() == Stat.NO_MODE ? NO_MODE : entry.mode() & 0777));
    }
    return index;
  }

  /** Returns the SHA-256 of the count and the entries, by which a partial folder knows its list. */
  public static byte[] digest(Manifest manifest) {
    MessageDigest digest = Digests.sha256();
    Bytes bytes = new Bytes();
    bytes.room(Integer.BYTES).putInt(manifest.size());
    int next = 0;
    do {
      next = putEntries(manifest, next, bytes);
      digest.update(bytes.take());
    } while (next < manifest.size());
    return digest.digest();
  }
}
