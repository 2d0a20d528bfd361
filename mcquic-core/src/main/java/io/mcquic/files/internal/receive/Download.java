package io.mcquic.files.internal.receive;

import io.mcquic.Message;
import io.mcquic.Subscription;
import io.mcquic.files.internal.format.Chunk;
import io.mcquic.files.internal.format.Dialogue;
import io.mcquic.files.internal.format.Manifest;
import io.mcquic.files.internal.run.Fault;
import io.mcquic.files.internal.run.Job;
import io.mcquic.files.internal.run.Stage;
import io.mcquic.files.internal.run.Words;
import java.io.DataInputStream;
import java.io.DataOutputStream;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicLong;
import org.jspecify.annotations.Nullable;

/** Fills a store: from the channel while that has chunks to give, and then by asking. */
final class Download {
  /** How often a receiver whose place was lost in an outage takes a new one in the group. */
  private static final int MAX_REJOINS = 3;

  private record Target(ChunkStore store, boolean proven) {}

  private final Uplink uplink;
  private final Job job;
  private final CompletableFuture<Boolean> channelEnded = new CompletableFuture<>();
  private Subscription subscription;
  private volatile @Nullable Target target;
  private final AtomicLong fetchedBytes = new AtomicLong();

  /** Subscribes. Chunks that come before {@link #storeIn} are fetched later. */
  Download(Uplink uplink, Job job) throws IOException {
    this.uplink = uplink;
    this.job = job;
    subscription = uplink.subscribe(this::onMessage);
  }

  long fetchedBytes() {
    return fetchedBytes.get();
  }

  void storeIn(ChunkStore store, Manifest manifest) {
    target = new Target(store, !manifest.isHashed());
  }

  private void onMessage(Message message) {
    Chunk chunk = message.isWhole() ? Chunk.parse(ByteBuffer.wrap(message.bytes())) : null;
    Target into = target;
    if (chunk == null || chunk.run() != uplink.run()) {
      return;
    }
    try {
      if (chunk.number() == Chunk.END) {
        channelEnded.complete(true);
      } else if (into != null) {
        into.store().put(chunk, into.proven());
      }
    } catch (Fault e) {
      uplink.fail(e);
    }
  }

  /** Returns when every chunk is verified. */
  void complete(ChunkStore store, Manifest manifest) throws Fault, InterruptedException {
    listen(store);
    while (!store.isVerified()) {
      // Without the channel nothing unproven can come in between.
      subscription.close();
      long wrong = prove(store, manifest);
      if (wrong > 0) {
        job.warn(
            Words.count(wrong, "chunk") + " failed the SHA-256 check and will be fetched again");
      }
      if (store.missing().length > 0) {
        if (job.stage() != Stage.FETCHING) {
          job.enter(Stage.FETCHING);
        }
        uplink.request(Dialogue.FETCH, new Fetch(store, manifest));
      }
    }
  }

  private void listen(ChunkStore store) throws Fault, InterruptedException {
    for (int rejoins = 0; ; rejoins++) {
      int outages = uplink.outages();
      uplink.awaitAny(store.filled(), channelEnded, subscription.done());
      boolean outOnly = outages != uplink.outages() && !uplink.isSlow();
      if (store.filled().isDone() || channelEnded.isDone() || !outOnly || rejoins == MAX_REJOINS) {
        return;
      }
      try {
        subscription = uplink.subscribe(this::onMessage);
      } catch (IOException e) {
        // Fetching finds out whether the sender is gone for good.
        return;
      }
    }
  }

  /** Compares unproven chunks with the sender's digests, and returns how many were wrong. */
  long prove(ChunkStore store, Manifest manifest) throws Fault, InterruptedException {
    List<Integer> chunks = store.unproven();
    List<byte[]> digests =
        DigestRequest.send(uplink, chunks.stream().map(manifest::chunk).toList());
    long wrong = 0;
    for (int i = 0; i < chunks.size(); i++) {
      wrong += store.prove(chunks.get(i), digests.get(i)) ? 0 : 1;
    }
    return wrong;
  }

  private final class Fetch implements Uplink.Exchange {
    private final ChunkStore store;
    private final Manifest manifest;
    private int[] wanted = {};

    Fetch(ChunkStore store, Manifest manifest) {
      this.store = store;
      this.manifest = manifest;
    }

    @Override
    public void ask(DataOutputStream out) throws IOException {
      wanted = store.missing();
      out.writeInt(wanted.length);
      for (int chunk : wanted) {
        out.writeInt(chunk);
      }
    }

    @Override
    public void hear(DataInputStream in, DataOutputStream out) throws IOException, Fault {
      byte[] buffer = new byte[Chunk.HEADER + manifest.chunkSize()];
      for (int number : wanted) {
        uplink.check();
        int length = (int) manifest.chunk(number).length();
        in.readFully(buffer, 0, Chunk.HEADER + length);
        Chunk chunk = Chunk.parse(ByteBuffer.wrap(buffer, 0, Chunk.HEADER + length));
        if (chunk == null || chunk.number() != number || !store.put(chunk, true)) {
          throw new Fault(Fault.Kind.PROTOCOL, "the sender's chunk " + number + " is damaged");
        }
        fetchedBytes.addAndGet(length);
      }
    }
  }
}
