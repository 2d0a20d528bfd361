package io.mcquic.files.internal.receive;

import io.mcquic.QuicStream;
import io.mcquic.files.internal.format.Chunk;
import io.mcquic.files.internal.format.Compression;
import io.mcquic.files.internal.format.Dialogue;
import io.mcquic.files.internal.format.Extent;
import io.mcquic.files.internal.format.Manifest;
import io.mcquic.files.internal.format.Range;
import io.mcquic.files.internal.run.Fault;
import io.mcquic.files.internal.run.Job;
import io.mcquic.files.internal.run.Stage;
import io.mcquic.files.internal.run.Words;
import java.io.DataInputStream;
import java.io.DataOutputStream;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.List;
import java.util.Objects;
import java.util.OptionalLong;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicLong;
import org.jspecify.annotations.Nullable;

/**
 * Fills a store from the sender: it tells what is missing, and takes that from the group and from
 * its own stream.
 */
final class Download {
  private final Uplink uplink;
  private final GroupFeed feed;
  private final Job job;
  private final Manifest manifest;
  private final Store store;
  private final Reporter reporter;
  private final AtomicLong fetchedBytes;
  private final List<String> withdrawals = new ArrayList<>();
  private byte[] buffer = {};
  private boolean newcomer = true;

  Download(
      Uplink uplink,
      GroupFeed feed,
      Job job,
      Manifest manifest,
      Store store,
      Reporter reporter,
      AtomicLong fetchedBytes) {
    this.uplink = uplink;
    this.feed = feed;
    this.job = job;
    this.manifest = manifest;
    this.store = store;
    this.reporter = reporter;
    this.fetchedBytes = fetchedBytes;
  }

  /** Returns when every byte is verified or withdrawn, with the reason for each withdrawn file. */
  List<String> complete() throws Fault, InterruptedException {
    feed.storeIn(store, manifest);
    while (true) {
      while (store.missingBytes() > 0) {
        if (uplink.format() >= 2) {
          askOnce();
        } else {
          fetchInFormat1();
        }
      }
      // Without the channel nothing unproven can come in between.
      feed.leave();
      reporter.ready();
      long wrong = Comparison.prove(uplink, store);
      if (wrong > 0) {
        job.warn(
            Words.count(wrong, "chunk") + " failed the SHA-256 check and will be fetched again");
      }
      if (store.isVerified()) {
        return withdrawals;
      }
    }
  }

  private void askOnce() throws Fault, InterruptedException {
    long before = store.missingBytes();
    Need need = new Need();
    uplink.request(Dialogue.NEED, need);
    if (need.lastMessage.isEmpty()) {
      return;
    }
    if (need.listens) {
      uplink.awaitAny(store.filled(), feed.lost(), feed.reached(need.lastMessage.getAsLong()));
    }
    if (store.missingBytes() == before && !need.listens) {
      throw new Fault(Fault.Kind.PROTOCOL, "the sender does not send what is missing");
    } else if (store.missingBytes() == before && !feed.lost().isDone()) {
      feed.leave();
    }
  }

  private void fetchInFormat1() throws Fault, InterruptedException {
    reporter.ready();
    while (store.missingBytes() > 0 && !feed.chunksEnded().isDone() && feed.regainPlace()) {
      uplink.awaitAny(store.filled(), feed.chunksEnded(), feed.lost());
    }
    feed.leave();
    if (store.missingBytes() > 0) {
      uplink.request(Dialogue.FETCH, new Fetch());
    }
  }

  private ByteBuffer buffer() {
    if (buffer.length == 0) {
      buffer = new byte[Extent.HEADER + manifest.chunkSize()];
      job.enter(Stage.FETCHING);
    }
    return ByteBuffer.wrap(buffer);
  }

  private static Fault damaged() {
    return new Fault(Fault.Kind.PROTOCOL, "the sender's data is damaged");
  }

  /**
   * Ends early, without a last message, when the store is filled or the place in the group is lost.
   */
  private final class Need implements Uplink.Exchange {
    private @Nullable QuicStream stream;
    private boolean listens;
    private OptionalLong lastMessage = OptionalLong.empty();

    @Override
    public void onOpened(QuicStream opened) {
      stream = opened;
    }

    @Override
    public void ask(DataOutputStream out) throws IOException {
      listens = feed.regainPlace();
      boolean zstd = manifest.terms().compressed() && Compression.hasZstd();
      out.writeByte(
          (listens ? Dialogue.LISTENS : 0)
              | (zstd ? Dialogue.KNOWS_ZSTD : 0)
              | (newcomer ? Dialogue.NEWCOMER : 0));
      List<Range> ranges = store.missing(Dialogue.MAX_NEED);
      for (int from = 0; from <= ranges.size(); from += Range.MAX_PER_LIST) {
        Range.write(ranges.subList(from, Math.min(ranges.size(), from + Range.MAX_PER_LIST)), out);
      }
    }

    @Override
    public void hear(DataInputStream in, DataOutputStream out)
        throws IOException, Fault, InterruptedException {
      CompletableFuture<?> over =
          listens ? CompletableFuture.anyOf(store.filled(), feed.lost()) : store.filled();
      while (lastMessage.isEmpty()) {
        uplink.check();
        if (in.available() == 0) {
          uplink.awaitAny(Objects.requireNonNull(stream).readable(), over);
        }
        if (over.isDone()) {
          return;
        }
        switch (in.readByte()) {
          case Dialogue.NOTED -> {
            newcomer = false;
            reporter.ready();
          }
          case Extent.VERSION -> readExtent(in);
          case Dialogue.WITHDRAWN -> onWithdrawn(in.readInt(), Dialogue.readText(in));
          case Dialogue.SERVED -> lastMessage = OptionalLong.of(in.readLong());
          default -> throw damaged();
        }
      }
    }

    private void readExtent(DataInputStream in) throws IOException, Fault {
      ByteBuffer message = buffer().put(0, Extent.VERSION);
      in.readFully(buffer, 1, Extent.HEADER - 1);
      int length = Extent.payloadLength(message);
      if (length < 0 || length > manifest.chunkSize()) {
        throw damaged();
      }
      in.readFully(buffer, Extent.HEADER, length);
      Extent extent = Extent.parse(message.limit(Extent.HEADER + length), manifest);
      if (extent == null) {
        throw damaged();
      }
      fetchedBytes.addAndGet(extent.range().length());
      if (store.put(extent, true) < 0) {
        throw damaged();
      }
    }

    private void onWithdrawn(int file, String why) throws Fault {
      if (file < 0 || file >= manifest.size()) {
        throw damaged();
      }
      if (store.withdraw(file)) {
        withdrawals.add(why);
        job.warn("the sender has left out " + manifest.show(file) + ": " + why);
      }
    }
  }

  private final class Fetch implements Uplink.Exchange {
    private final BitSet wanted = new BitSet();

    @Override
    public void ask(DataOutputStream out) throws IOException {
      wanted.clear();
      for (Range range : store.missing(Range.MAX_PER_LIST)) {
        wanted.set(
            (int) (range.offset() / manifest.chunkSize()),
            (int) ((range.end() - 1) / manifest.chunkSize()) + 1);
      }
      int[] numbers = wanted.stream().limit(Range.MAX_PER_LIST).toArray();
      wanted.clear(numbers.length == 0 ? 0 : numbers[numbers.length - 1] + 1, manifest.chunks());
      out.writeInt(numbers.length);
      for (int number : numbers) {
        out.writeInt(number);
      }
    }

    @Override
    public void hear(DataInputStream in, DataOutputStream out) throws IOException, Fault {
      for (int number = wanted.nextSetBit(0); number >= 0; number = wanted.nextSetBit(number + 1)) {
        uplink.check();
        Range range = manifest.chunk(number);
        ByteBuffer message = buffer().limit(Chunk.HEADER + (int) range.length());
        in.readFully(buffer, 0, message.limit());
        Chunk chunk = Chunk.parse(message);
        if (chunk == null || chunk.number() != number || !chunk.belongsTo(manifest)) {
          throw damaged();
        }
        fetchedBytes.addAndGet(range.length());
        store.put(range.offset(), chunk.bytes(), true);
      }
    }
  }
}
