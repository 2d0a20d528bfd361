package io.mcquic.files.internal.receive;

import static java.nio.file.LinkOption.NOFOLLOW_LINKS;

import io.mcquic.files.internal.disk.FileIo;
import io.mcquic.files.internal.format.Bytes;
import io.mcquic.files.internal.format.Cutter;
import io.mcquic.files.internal.format.Dialogue;
import io.mcquic.files.internal.format.Manifest;
import io.mcquic.files.internal.format.Range;
import io.mcquic.files.internal.run.Fault;
import io.mcquic.files.internal.tree.Destination;
import java.io.DataInputStream;
import java.io.DataOutputStream;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.ClosedByInterruptException;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.ArrayDeque;
import java.util.BitSet;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Queue;
import java.util.Set;

/**
 * Fills a store from what this host has already: earlier versions of files, and files under other
 * names. Both ends cut by content, and a piece is taken wherever its SHA-256 is the sender's.
 */
final class OldData implements Uplink.Exchange {
  /** New files are worth the sender's hashing only if the old data could be this part of them. */
  private static final int LEAST_SHARE = 8;

  private static final int HEAP_PER_PIECE = 400;

  private final Uplink uplink;
  private final Store store;
  private final int bits;
  private final PieceTable wanted =
      new PieceTable((int) Math.min(8 << 20, Runtime.getRuntime().maxMemory() / HEAP_PER_PIECE));
  private final Queue<Range> batch = new ArrayDeque<>();
  private final Cutter cutter = new Cutter();

  private OldData(Uplink uplink, Store store, int bits) {
    this.uplink = uplink;
    this.store = store;
    this.bits = bits;
  }

  /** The others are files that have no place in the transfer, with their sizes. */
  static void reuse(
      Uplink uplink,
      Manifest manifest,
      Destination destination,
      Map<Path, Long> others,
      Store store)
      throws Fault, InterruptedException {
    BitSet changed = new BitSet();
    BitSet fresh = new BitSet();
    long freshBytes = 0;
    for (int i = 0; i < manifest.size(); i++) {
      boolean old = destination.hasOldVersion(i);
      if ((old || !others.isEmpty()) && store.lacks(manifest.file(i))) {
        (old ? changed : fresh).set(i);
        freshBytes += old ? 0 : manifest.entry(i).size();
      }
    }
    long otherBytes = 0;
    for (long size : others.values()) {
      otherBytes += size;
    }
    Set<Long> sizes = new HashSet<>(others.values());
    BitSet asked = (BitSet) changed.clone();
    for (int i = fresh.nextSetBit(0); i >= 0; i = fresh.nextSetBit(i + 1)) {
      asked.set(
          i, otherBytes >= freshBytes / LEAST_SHARE || sizes.contains(manifest.entry(i).size()));
    }
    if (asked.isEmpty()) {
      return;
    }
    OldData data = new OldData(uplink, store, Cutter.bitsFor(store.missingBytes()));
    data.learn(manifest, asked);
    for (int i = changed.nextSetBit(0); i >= 0; i = changed.nextSetBit(i + 1)) {
      data.search(destination.path(i));
    }
    // The others may be huge, and are not read for the sake of a trifle.
    long budget = 2L * LEAST_SHARE * store.missingBytes();
    for (Map.Entry<Path, Long> other : others.entrySet()) {
      if (other.getValue() <= Math.max(budget, 64 << 20)) {
        data.search(other.getKey());
      }
    }
  }

  private void learn(Manifest manifest, BitSet files) throws Fault, InterruptedException {
    for (int i = files.nextSetBit(0); i >= 0 && !wanted.isFull(); ) {
      batch.add(manifest.file(i));
      i = files.nextSetBit(i + 1);
      if (i < 0 || batch.size() == Range.MAX_PER_LIST) {
        uplink.request(Dialogue.PIECES, this);
      }
    }
  }

  @Override
  public void ask(DataOutputStream out) throws IOException {
    out.writeByte(bits);
    Range.write(List.copyOf(batch), out);
  }

  @Override
  public void hear(DataInputStream in, DataOutputStream out) throws IOException, Fault {
    byte[] name = new byte[Cutter.NAME_LENGTH];
    for (; !batch.isEmpty() && !wanted.isFull(); batch.remove()) {
      Range file = batch.element();
      long at = file.offset();
      for (long length = Bytes.readVarint(in);
          length != 0 && !wanted.isFull();
          length = Bytes.readVarint(in)) {
        if (length < 0 || length > Math.min(file.end() - at, Integer.MAX_VALUE)) {
          throw new Fault(Fault.Kind.PROTOCOL, "the sender's pieces do not fit their file");
        }
        in.readFully(name);
        wanted.add(ByteBuffer.wrap(name), new Range(at, length));
        at += length;
      }
    }
  }

  private void search(Path path) throws Fault {
    if (wanted.isEmpty()
        || store.missingBytes() == 0
        || !Files.isRegularFile(path, NOFOLLOW_LINKS)) {
      return;
    }
    try (FileChannel file = FileChannel.open(path, StandardOpenOption.READ, NOFOLLOW_LINKS)) {
      long size = file.size();
      for (long at = 0; at < size; ) {
        uplink.check();
        ByteBuffer window = cutter.window(bits, size - at);
        if (!FileIo.read(file, at, window)) {
          return;
        }
        at += cutter.cut(bits, window.limit(), window.limit() == size - at, this::offer);
      }
    } catch (ClosedByInterruptException e) {
      throw Fault.cancelled();
    } catch (IOException e) {
      // Old data only saves time.
    }
  }

  private void offer(ByteBuffer piece, byte[] digest) throws Fault {
    ByteBuffer name = ByteBuffer.wrap(digest);
    for (long offset = wanted.take(name, piece.limit());
        offset >= 0;
        offset = wanted.take(name, piece.limit())) {
      store.put(offset, piece, true);
    }
  }
}
