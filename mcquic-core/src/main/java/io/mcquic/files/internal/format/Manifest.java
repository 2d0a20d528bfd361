package io.mcquic.files.internal.format;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.mcquic.files.internal.disk.Stat;
import io.mcquic.files.internal.run.Fault;
import io.mcquic.files.internal.run.Words;
import java.nio.ByteBuffer;
import java.util.Collections;
import java.util.List;

/**
 * The files, folders and links of a transfer. Immutable.
 *
 * <p>The files' contents, in order, form one run of bytes, so small files share a message, and one
 * offset says where data belongs. A hard link has a place in the run too, for receivers that know
 * no links. An entry has a single name and refers to its folder, so no name can lead anywhere else.
 */
public final class Manifest {
  public static final int TOP = -1;
  public static final int MAX_CHUNK_SIZE = 256 << 10;

  /** Starts the names of the folders in which files grow. No transfer has such a name. */
  public static final String RESERVED_PREFIX = ".mcquic-partial-";

  static final int MAX_NAME = 1024;
  static final int MAX_TARGET = 4095;
  private static final int MAX_ENTRIES = 10_000_000;
  private static final int MIN_CHUNK_SIZE = 1024;

  /** What either end needs at most for an entry, without its texts. */
  private static final int HEAP_PER_ENTRY = 320;

  /**
   * How the entries were chosen, and how their data comes.
   *
   * @param hashed the channel does not prove its source, so its data needs checking
   * @param skipsSpecial all but files and folders was left out
   */
  public record Terms(
      int chunkSize,
      boolean hashed,
      boolean compressed,
      boolean skipsSpecial,
      List<String> excludes) {
    public static Terms plain(int chunkSize, boolean hashed) {
      return new Terms(chunkSize, hashed, false, false, List.of());
    }
  }

  /** Takes the part of a buffer that belongs at a position in a file. */
  public interface Piece {
    void accept(int file, long position, ByteBuffer bytes) throws Fault;
  }

  private final List<Entry> entries;
  private final Terms terms;
  private long files;
  private boolean hasSymlinks;

  /** Where each entry starts in the run of bytes, and where the run ends. */
  private final long[] starts;

  public Manifest(List<Entry> entries, Terms terms) throws Fault {
    this.entries = entries;
    this.terms = terms;
    starts = new long[entries.size() + 1];
    require(
        chunkSize() >= MIN_CHUNK_SIZE && chunkSize() <= MAX_CHUNK_SIZE, "its chunk size is wrong");
    long limit = (Integer.MAX_VALUE - 1L) * chunkSize();
    for (int i = 0; i < entries.size(); i++) {
      Entry entry = entries.get(i);
      check(i, entry);
      require(entry.size() >= 0 && entry.size() <= limit - starts[i], "a size is out of range");
      files += entry.isFile() || entry.isHardLink() ? 1 : 0;
      hasSymlinks |= entry.isSymlink();
      starts[i + 1] = starts[i] + entry.size();
    }
  }

  private void check(int index, Entry entry) throws Fault {
    int parent = entry.parent();
    require(
        parent == TOP || (parent >= 0 && parent < index && entry(parent).isFolder()),
        "an entry is in no folder");
    byte[] name = entry.name();
    require(name.length <= MAX_NAME, "a name is too long");
    boolean dots =
        name.length == 0 || (name.length <= 2 && name[0] == '.' && name[name.length - 1] == '.');
    if (dots || contains(name, '/') || contains(name, 0)) {
      throw new Fault(
          Fault.Kind.PROTOCOL,
          "refused the name '" + new String(name, UTF_8) + "', which is no plain name");
    }
    require(
        index == 0 || Entry.compare(entry(index - 1), entry) < 0,
        "a name is repeated or out of order");
    require(
        entry.mode() == Stat.NO_MODE || (entry.mode() & ~Stat.allowedBits(entry.isFolder())) == 0,
        "a mode has bits that are not kept");
    require(
        !entry.isSymlink() || (entry.target().length > 0 && !contains(entry.target(), 0)),
        "a link has no target");
    require(
        !entry.isHardLink()
            || (entry.original() >= 0
                && entry.original() < index
                && entry(entry.original()).isFile()),
        "a hard link is to no file");
  }

  private static boolean contains(byte[] bytes, int value) {
    for (byte each : bytes) {
      if (each == value) {
        return true;
      }
    }
    return false;
  }

  public static boolean isReserved(byte[] name) {
    return name[0] == '.'
        && new String(name, UTF_8)
            .regionMatches(true, 0, RESERVED_PREFIX, 0, RESERVED_PREFIX.length());
  }

  /** Refuses a list that this JVM could not hold, given the length of its names and targets. */
  public static void checkRoom(long count, long textBytes, Fault.Kind kind) throws Fault {
    if (count > MAX_ENTRIES) {
      throw new Fault(kind, "a transfer can have at most " + MAX_ENTRIES + " entries");
    }
    long heap = Runtime.getRuntime().maxMemory();
    if (count * HEAP_PER_ENTRY + 2 * textBytes > heap) {
      throw new Fault(
          kind,
          count
              + " entries are too many for a Java heap of "
              + Words.size(heap)
              + ": raise it with -Xmx, by 512 MB for each million");
    }
  }

  public Terms terms() {
    return terms;
  }

  public int size() {
    return entries.size();
  }

  public Entry entry(int index) {
    return entries.get(index);
  }

  /** Returns the index of a name in a folder, or a negative number. */
  public int find(int folder, byte[] name) {
    return Collections.binarySearch(entries, Entry.folder(folder, name, 0, 0), Entry::compare);
  }

  /** Returns an entry's path within the transfer. */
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

  public boolean hasSymlinks() {
    return hasSymlinks;
  }

  public long bytes() {
    return starts[entries.size()];
  }

  public int chunkSize() {
    return terms.chunkSize();
  }

  public int chunks() {
    return (int) ((bytes() + chunkSize() - 1) / chunkSize());
  }

  public Range chunk(int chunk) {
    long offset = (long) chunk * chunkSize();
    return new Range(offset, Math.min(chunkSize(), bytes() - offset));
  }

  public Range file(int index) {
    return new Range(starts[index], starts[index + 1] - starts[index]);
  }

  /** Returns the entry that has a byte of the run. */
  public int fileAt(long offset) {
    int low = 0;
    for (int high = entries.size(); high - low > 1; ) {
      int middle = (low + high) >>> 1;
      if (starts[middle] <= offset) {
        low = middle;
      } else {
        high = middle;
      }
    }
    return low;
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

  static void require(boolean condition, String fault) throws Fault {
    if (!condition) {
      throw new Fault(Fault.Kind.PROTOCOL, "refused the list of files: " + fault);
    }
  }
}
