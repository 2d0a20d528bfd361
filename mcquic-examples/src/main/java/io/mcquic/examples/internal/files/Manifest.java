package io.mcquic.examples.internal.files;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.mcquic.examples.internal.console.Exit;
import io.mcquic.examples.internal.console.Problem;
import java.io.DataInput;
import java.io.DataOutput;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;

/**
 * The files and folders of a transfer. Immutable.
 *
 * <p>The files' contents, in order, form one run of bytes, which is cut into chunks. So small files
 * share a chunk, and one number says where a chunk belongs. An entry has a single name and refers
 * to its folder, so no name can lead anywhere else.
 */
final class Manifest {
  static final int TOP = -1;
  static final long FOLDER = -1;
  static final int MAX_ENTRIES = 10_000_000;
  static final int MAX_CHUNK_SIZE = 256 << 10;
  private static final int MIN_CHUNK_SIZE = 1024;
  private static final int MAX_NAME = 1024;

  /** A file of a size, or a {@link #FOLDER}, in the folder of an earlier index or at the top. */
  @SuppressWarnings("ArrayRecordComponent") // Names are compared only by ORDER.
  record Entry(int parent, byte[] name, long size, long modifiedMillis, int mode) {
    /** The order of a manifest. Keeping to it rules out two entries of one name. */
    static final Comparator<Entry> ORDER =
        Comparator.comparingInt(Entry::parent).thenComparing(Entry::name, Arrays::compareUnsigned);

    boolean isFolder() {
      return size == FOLDER;
    }
  }

  /** Takes the part of a buffer that belongs at a position in a file. */
  interface Piece {
    void accept(int file, long position, ByteBuffer bytes) throws Problem;
  }

  private final List<Entry> entries;
  private final int chunkSize;
  private final boolean hashed;

  /** Where each entry starts in the run of bytes, and where the run ends. */
  private final long[] starts;

  /** {@code hashed} says that the channel does not prove its source, so chunks need checking. */
  Manifest(List<Entry> entries, int chunkSize, boolean hashed) throws Problem {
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
      String name = new String(entry.name(), UTF_8);
      if (name.isEmpty()
          || name.equals(".")
          || name.equals("..")
          || name.indexOf('/') >= 0
          || name.indexOf(0) >= 0) {
        throw new Problem(Exit.FAILED, "refused the name '" + name + "', which is no plain name");
      }
      require(
          i == 0 || Entry.ORDER.compare(entries.get(i - 1), entry) < 0,
          "a name is repeated or out of order");
      require(
          entry.size() >= FOLDER && entry.size() <= limit - starts[i], "a size is out of range");
      starts[i + 1] = starts[i] + Math.max(0, entry.size());
    }
  }

  static Manifest read(DataInput in) throws IOException, Problem {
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

  void write(DataOutput out) throws IOException {
    out.writeInt(chunkSize);
    out.writeBoolean(hashed);
    writeEntries(out);
  }

  void writeEntries(DataOutput out) throws IOException {
    out.writeInt(entries.size());
    for (Entry entry : entries) {
      out.writeInt(entry.parent());
      out.writeShort(entry.name().length);
      out.write(entry.name());
      out.writeLong(entry.size());
      out.writeLong(entry.modifiedMillis());
      out.writeShort(entry.mode());
    }
  }

  int size() {
    return entries.size();
  }

  Entry entry(int index) {
    return entries.get(index);
  }

  /** Returns an entry's path within the transfer, for a message. */
  String show(int index) {
    StringBuilder path = new StringBuilder();
    for (int at = index; at != TOP; at = entry(at).parent()) {
      path.insert(0, new String(entry(at).name(), UTF_8) + (at == index ? "" : "/"));
    }
    return path.toString();
  }

  long files() {
    return entries.stream().filter(entry -> !entry.isFolder()).count();
  }

  long bytes() {
    return starts[entries.size()];
  }

  boolean isHashed() {
    return hashed;
  }

  int chunkSize() {
    return chunkSize;
  }

  int chunks() {
    return (int) ((bytes() + chunkSize - 1) / chunkSize);
  }

  Range chunk(int chunk) {
    long offset = (long) chunk * chunkSize;
    return new Range(offset, Math.min(chunkSize, bytes() - offset));
  }

  Range file(int index) {
    return new Range(starts[index], starts[index + 1] - starts[index]);
  }

  /** Splits a buffer's remaining bytes, which start at an offset in the run, among their files. */
  void split(long offset, ByteBuffer bytes, Piece piece) throws Problem {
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

  private static void require(boolean condition, String fault) throws Problem {
    if (!condition) {
      throw new Problem(Exit.FAILED, "refused the list of files: " + fault);
    }
  }
}
