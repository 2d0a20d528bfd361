package io.mcquic.files.internal.format;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.mcquic.files.internal.run.Fault;
import java.io.DataInput;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.security.MessageDigest;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;

/**
 * The files and folders of a transfer. Immutable.
 *
 * <p>The files' contents, in order, form one run of bytes, which is cut into chunks. So small files
 * share a chunk, and one number says where a chunk belongs. An entry has a single name and refers
 * to its folder, so no name can lead anywhere else.
 */
public final class Manifest {
  public static final int TOP = -1;
  public static final long FOLDER = -1;
  public static final int MAX_ENTRIES = 10_000_000;
  public static final int MAX_CHUNK_SIZE = 256 << 10;
  private static final int MIN_CHUNK_SIZE = 1024;
  private static final int MAX_NAME = 1024;
  private static final int MAX_ENTRY_SIZE = MAX_NAME + 24;

  /** A file of a size, or a {@link #FOLDER}, in the folder of an earlier index or at the top. */
  @SuppressWarnings("ArrayRecordComponent") // Names are compared only by compare().
  public record Entry(int parent, byte[] name, long size, long modifiedMillis, int mode) {
    /** The order of a manifest. Keeping to it rules out two entries of one name. */
    public static int compare(Entry a, Entry b) {
      return a.parent != b.parent
          ? Integer.compare(a.parent, b.parent)
          : Arrays.compareUnsigned(a.name, b.name);
    }

    public boolean isFolder() {
      return size == FOLDER;
    }
  }

  /** Takes the part of a buffer that belongs at a position in a file. */
  public interface Piece {
    void accept(int file, long position, ByteBuffer bytes) throws Fault;
  }

  private final List<Entry> entries;
  private final int chunkSize;
  private final boolean hashed;
  private long files;

  /** Where each entry starts in the run of bytes, and where the run ends. */
  private final long[] starts;

  /** {@code hashed} says that the channel does not prove its source, so chunks need checking. */
  public Manifest(List<Entry> entries, int chunkSize, boolean hashed) throws Fault {
    this.entries = entries;
    this.chunkSize = chunkSize;
    this.hashed = hashed;
    starts = new long[entries.size() + 1];
    require(chunkSize >= MIN_CHUNK_SIZE && chunkSize <= MAX_CHUNK_SIZE, "its chunk size is wrong");
    long limit = (Integer.MAX_VALUE - 1L) * chunkSize;
    for (int i = 0; i < entries.size(); i++) {
      Entry entry = entries.get(i);
      int parent = entry.parent();
      require(
          parent == TOP || (parent >= 0 && parent < i && entries.get(parent).isFolder()),
          "an entry is in no folder");
      require(entry.name().length <= MAX_NAME, "a name is too long");
      String name = new String(entry.name(), UTF_8);
      if (name.isEmpty()
          || name.equals(".")
          || name.equals("..")
          || name.indexOf('/') >= 0
          || name.indexOf(0) >= 0) {
        throw new Fault(
            Fault.Kind.PROTOCOL, "refused the name '" + name + "', which is no plain name");
      }
      require(
          i == 0 || Entry.compare(entries.get(i - 1), entry) < 0,
          "a name is repeated or out of order");
      require(
          entry.size() >= FOLDER && entry.size() <= limit - starts[i], "a size is out of range");
      files += entry.isFolder() ? 0 : 1;
      starts[i + 1] = starts[i] + Math.max(0, entry.size());
    }
  }

  public static Manifest read(DataInput in) throws IOException, Fault {
    int chunkSize = in.readInt();
    boolean hashed = in.readBoolean();
    int count = in.readInt();
    require(count >= 0 && count <= MAX_ENTRIES, "it has too many entries");
    List<Entry> entries = new ArrayList<>();
    for (int i = 0; i < count; i++) {
      int parent = in.readInt();
      byte[] name = new byte[in.readUnsignedShort()];
      require(name.length <= MAX_NAME, "a name is too long");
      in.readFully(name);
      entries.add(new Entry(parent, name, in.readLong(), in.readLong(), in.readUnsignedShort()));
    }
    return new Manifest(entries, chunkSize, hashed);
  }

  /** Writes what precedes the entries. */
  public void putHeader(ByteBuffer out) {
    out.putInt(chunkSize).put((byte) (hashed ? 1 : 0)).putInt(entries.size());
  }

  /** Writes entries from an index on for as long as they fit, and returns the next one's index. */
  public int putEntries(int from, ByteBuffer out) {
    int index = from;
    for (; index < entries.size() && out.remaining() >= MAX_ENTRY_SIZE; index++) {
      Entry entry = entries.get(index);
      out.putInt(entry.parent())
          .putShort((short) entry.name().length)
          .put(entry.name())
          .putLong(entry.size())
          .putLong(entry.modifiedMillis())
          .putShort((short) entry.mode());
    }
    return index;
  }

  /** Returns the SHA-256 of the count and the entries, which tells one list from another. */
  public byte[] digest() {
    MessageDigest digest = Digests.sha256();
    ByteBuffer buffer = ByteBuffer.allocate(8 * MAX_ENTRY_SIZE).putInt(entries.size());
    int next = 0;
    do {
      next = putEntries(next, buffer);
      digest.update(buffer.flip());
      buffer.clear();
    } while (next < entries.size());
    return digest.digest();
  }

  public int size() {
    return entries.size();
  }

  public Entry entry(int index) {
    return entries.get(index);
  }

  /** Returns an entry's path within the transfer, for a message. */
  public String show(int index) {
    StringBuilder path = new StringBuilder();
    for (int at = index; at != TOP; at = entry(at).parent()) {
      path.insert(0, new String(entry(at).name(), UTF_8) + (at == index ? "" : "/"));
    }
    return path.toString();
  }

  public long files() {
    return files;
  }

  public long bytes() {
    return starts[entries.size()];
  }

  public boolean isHashed() {
    return hashed;
  }

  public int chunkSize() {
    return chunkSize;
  }

  public int chunks() {
    return (int) ((bytes() + chunkSize - 1) / chunkSize);
  }

  public Range chunk(int chunk) {
    long offset = (long) chunk * chunkSize;
    return new Range(offset, Math.min(chunkSize, bytes() - offset));
  }

  public Range file(int index) {
    return new Range(starts[index], starts[index + 1] - starts[index]);
  }

  /** Returns whether a range is exactly one chunk or one file, of which there are only so many. */
  public boolean isChunkOrFile(Range range) {
    if (range.offset() % chunkSize == 0
        && range.length() == Math.min(chunkSize, bytes() - range.offset())) {
      return true;
    }
    int file = fileAt(range.offset());
    while (file < size() - 1 && starts[file + 1] <= range.offset()) {
      file++;
    }
    return file < size() && starts[file] == range.offset() && starts[file + 1] == range.end();
  }

  /** Splits a buffer's remaining bytes, which start at an offset in the run, among their files. */
  public void split(long offset, ByteBuffer bytes, Piece piece) throws Fault {
    long at = offset;
    long end = offset + bytes.remaining();
    for (int file = fileAt(offset); at < end; file++) {
      int length = (int) (Math.min(end, starts[file + 1]) - at);
      if (length > 0) {
        piece.accept(
            file, at - starts[file], bytes.slice(bytes.position() + (int) (at - offset), length));
        at += length;
      }
    }
  }

  /**
   * Returns an entry at or shortly before the file with that byte, with only empty ones between.
   */
  private int fileAt(long offset) {
    int found = Arrays.binarySearch(starts, offset);
    return found >= 0 ? found : -found - 2;
  }

  private static void require(boolean condition, String fault) throws Fault {
    if (!condition) {
      throw new Fault(Fault.Kind.PROTOCOL, "refused the list of files: " + fault);
    }
  }
}
