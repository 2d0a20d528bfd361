package io.mcquic.files.internal.format;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.mcquic.files.internal.run.Fault;
import java.io.BufferedInputStream;
import java.io.DataInput;
import java.io.DataInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.zip.Deflater;
import java.util.zip.Inflater;
import java.util.zip.InflaterInputStream;
import java.util.zip.ZipException;

/** The list of files in format 2. Each receiver gets its own copy, so it is tightly packed. */
public final class ManifestV2 {
  private static final int HASHED = 1;
  private static final int COMPRESSED = 2;
  private static final int SKIPS_SPECIAL = 4;
  private static final int BATCH_BYTES = 64 << 10;
  private static final Entry BEFORE_FIRST = Entry.folder(Manifest.TOP, new byte[0], 0, 0);

  private ManifestV2() {}

  public static byte[] encode(Manifest manifest) {
    Manifest.Terms terms = manifest.terms();
    long textBytes = 0;
    for (int i = 0; i < manifest.size(); i++) {
      textBytes += manifest.entry(i).name().length + manifest.entry(i).target().length;
    }
    Bytes plain = new Bytes();
    plain.putVarint(terms.chunkSize());
    plain.putVarint(
        (terms.hashed() ? HASHED : 0)
            | (terms.compressed() ? COMPRESSED : 0)
            | (terms.skipsSpecial() ? SKIPS_SPECIAL : 0));
    plain.putVarint(terms.excludes().size());
    for (String glob : terms.excludes()) {
      putText(glob.getBytes(UTF_8), 0, plain);
    }
    plain.putVarint(manifest.size());
    plain.putVarint(textBytes);
    Bytes packed = new Bytes();
    Deflater deflater = new Deflater(4);
    try {
      for (int next = 0; !deflater.finished(); ) {
        if (deflater.needsInput()) {
          for (; next < manifest.size() && plain.size() < BATCH_BYTES; next++) {
            put(manifest.entry(next), next == 0 ? BEFORE_FIRST : manifest.entry(next - 1), plain);
          }
          deflater.setInput(plain.take());
          if (next == manifest.size()) {
            deflater.finish();
          }
        }
        deflater.deflate(packed.room(BATCH_BYTES));
      }
    } finally {
      deflater.end();
    }
    return packed.takeArray();
  }

  private static void put(Entry entry, Entry before, Bytes out) {
    int shared = Arrays.mismatch(entry.name(), before.name());
    shared = shared < 0 ? entry.name().length : shared;
    out.putVarint(4L * (entry.parent() - before.parent()) + entry.type().code);
    out.putVarint(shared);
    putText(entry.name(), shared, out);
    if (entry.isHardLink()) {
      out.putVarint(entry.original());
      return;
    }
    long later = entry.modifiedNanos() - before.modifiedNanos();
    out.putVarint((later << 1) ^ (later >> 63));
    if (entry.isSymlink()) {
      putText(entry.target(), 0, out);
    } else {
      out.putVarint(entry.mode() + 1);
      if (entry.isFile()) {
        out.putVarint(entry.size());
      }
    }
  }

  private static void putText(byte[] text, int from, Bytes out) {
    out.putVarint(text.length - from);
    out.room(text.length).put(text, from, text.length - from);
  }

  public static Manifest read(InputStream packed) throws IOException, Fault {
    Inflater inflater = new Inflater();
    try {
      return readPlain(
          new DataInputStream(
              new BufferedInputStream(new InflaterInputStream(packed, inflater, 8192))));
    } catch (ZipException e) {
      throw new Fault(Fault.Kind.PROTOCOL, "refused the list of files: it is damaged", e);
    } finally {
      inflater.end();
    }
  }

  private static Manifest readPlain(DataInput in) throws IOException, Fault {
    int chunkSize = number(in, Integer.MAX_VALUE);
    int flags = number(in, Integer.MAX_VALUE);
    List<String> excludes = new ArrayList<>();
    for (int left = number(in, Globs.MAX_COUNT); left > 0; left--) {
      excludes.add(new String(text(in, BEFORE_FIRST.name(), 0, 4 * Globs.MAX_LENGTH), UTF_8));
    }
    int count = number(in, Integer.MAX_VALUE);
    long textBytes = Bytes.readVarint(in);
    Manifest.require((textBytes >>> 48) == 0, "its names are too long");
    Manifest.checkRoom(count, textBytes, Fault.Kind.DESTINATION);
    List<Entry> entries = new ArrayList<>(count);
    for (int i = 0; i < count; i++) {
      Entry entry = entry(in, entries);
      textBytes -= entry.name().length + entry.target().length;
      Manifest.require(textBytes >= 0, "its names are longer than it said");
      entries.add(entry);
    }
    return new Manifest(
        entries,
        new Manifest.Terms(
            chunkSize,
            (flags & HASHED) != 0,
            (flags & COMPRESSED) != 0,
            (flags & SKIPS_SPECIAL) != 0,
            excludes));
  }

  private static Entry entry(DataInput in, List<Entry> earlier) throws IOException, Fault {
    Entry before = earlier.isEmpty() ? BEFORE_FIRST : earlier.get(earlier.size() - 1);
    int head = number(in, Integer.MAX_VALUE);
    int parent = before.parent() + (head >> 2);
    int type = head & 3;
    byte[] name = text(in, before.name(), number(in, before.name().length), Manifest.MAX_NAME);
    if (type == Entry.Type.HARD_LINK.code) {
      int original = number(in, earlier.size() - 1);
      return Entry.hardLink(parent, name, original, earlier.get(original));
    }
    long later = Bytes.readVarint(in);
    long nanos = before.modifiedNanos() + ((later >>> 1) ^ -(later & 1));
    if (type == Entry.Type.SYMLINK.code) {
      return Entry.symlink(parent, name, nanos, text(in, name, 0, Manifest.MAX_TARGET));
    }
    int mode = number(in, 010000) - 1;
    return type == Entry.Type.FOLDER.code
        ? Entry.folder(parent, name, nanos, mode)
        : Entry.file(parent, name, Bytes.readVarint(in), nanos, mode);
  }

  private static byte[] text(DataInput in, byte[] start, int shared, int max)
      throws IOException, Fault {
    byte[] text = Arrays.copyOf(start, shared + number(in, max - shared));
    in.readFully(text, shared, text.length - shared);
    return text;
  }

  private static int number(DataInput in, int max) throws IOException, Fault {
    long value = Bytes.readVarint(in);
    Manifest.require(value >= 0 && value <= max, "a number is out of range");
    return (int) value;
  }
}
