package io.mcquic.files.internal.send;

import io.mcquic.Channel;
import io.mcquic.ChannelOptions;
import io.mcquic.auth.AuthMethod;
import io.mcquic.files.internal.format.Chunk;
import io.mcquic.files.internal.format.Dialogue;
import io.mcquic.files.internal.format.Manifest;
import io.mcquic.files.internal.run.Fault;
import io.mcquic.files.internal.run.Observer;
import io.mcquic.files.internal.run.Snapshot;
import io.mcquic.files.internal.run.Stage;
import java.io.IOException;
import java.nio.ByteBuffer;

/** Sends every chunk once on the channel, and lets receivers fetch what they have missed. */
public final class FolderSending extends Sending {
  private final SourceTree tree;
  private final Manifest manifest;
  private final Responder responder;
  private final ChunkService service;
  private volatile long sent;

  /** The manifest is from {@link #manifest}, for the options of this channel. */
  public FolderSending(
      Channel channel,
      ChannelOptions options,
      SourceTree tree,
      Manifest manifest,
      SendPlan plan,
      Observer observer) {
    super(channel, Dialogue.Content.FILES, plan, observer);
    this.tree = tree;
    this.manifest = manifest;
    responder = new Responder(tree, options.maxRate().orElse(Long.MAX_VALUE), reception::fail);
    service = new ChunkService(manifest, responder, run);
  }

  /** Cuts a tree into chunks that suit a channel. */
  public static Manifest manifest(SourceTree tree, ChannelOptions options) throws Fault {
    // A chunk of at most a quarter of a second keeps a slow transfer smooth.
    long smooth = Math.max(4096, options.maxRate().orElse(Long.MAX_VALUE) / 32);
    // Under the stream method a message must fit well into the buffer.
    long fitting = Math.min(options.bufferSize() / 8, smooth);
    return new Manifest(
        tree.entries(),
        (int) Math.min(Manifest.MAX_CHUNK_SIZE, Long.highestOneBit(fitting)),
        options.authentication() == AuthMethod.NONE);
  }

  @Override
  public void open() {
    responder.start();
    super.open();
  }

  @Override
  public Snapshot snapshot() {
    return new Snapshot(
        stage(),
        manifest.files(),
        manifest.bytes(),
        attendance.leastBytes(sent, System.nanoTime()),
        0,
        service.fetchedBytes(),
        elapsedNanos());
  }

  @Override
  void transfer() throws Fault, IOException, InterruptedException {
    ByteBuffer buffer = ByteBuffer.allocateDirect(Chunk.HEADER + manifest.chunkSize());
    try (SourceReader reader = new SourceReader(tree)) {
      // Once all have gone, whoever comes back fetches the rest.
      for (int chunk = 0; chunk < manifest.chunks() && isHeard(chunk); chunk++) {
        reception.check();
        channel.send(service.message(chunk, buffer, reader));
        sent = manifest.chunk(chunk).end();
      }
    }
    sent = manifest.bytes();
    ByteBuffer end = Chunk.seal(ByteBuffer.allocate(Chunk.HEADER), run, Chunk.END);
    channel.send(end.duplicate());
    long quietSince = System.nanoTime();
    repeatEnd(end, () -> isSettled(quietSince));
    if (plan.serve()) {
      stopClock();
      enter(Stage.SERVING);
      repeatEnd(end, () -> false);
    }
  }

  private boolean isHeard(int chunk) {
    return chunk % 256 != 0 || !channel.members().isEmpty();
  }

  @Override
  void serve(int kind, Request request) throws IOException {
    service.serve(kind, request);
  }

  @Override
  void release() {
    responder.close();
  }
}
