package io.mcquic.examples.internal.files;

import io.mcquic.Channel;
import io.mcquic.QuicStream;
import io.mcquic.examples.internal.console.Console;
import io.mcquic.examples.internal.console.Exit;
import io.mcquic.examples.internal.console.Problem;
import io.mcquic.examples.internal.console.Progress;
import io.mcquic.examples.internal.console.Report;
import io.mcquic.examples.internal.console.Text;
import io.mcquic.examples.internal.session.Reception;
import io.mcquic.examples.internal.session.SendPlan;
import io.mcquic.examples.internal.session.Sender;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.concurrent.atomic.AtomicLong;

/** Sends every chunk once on the channel, and then stays until each receiver has ended. */
public final class FileSender implements Sender {
  private final Manifest manifest;
  private final ChunkService service;
  private final Reception reception;
  private final SendPlan plan;
  private final Console console;
  private final AtomicLong sent = new AtomicLong();

  /**
   * Prepares a transfer.
   *
   * @param hashed whether the channel lacks source authentication
   * @param bitsPerSecond the ceiling for what receivers fetch on streams
   * @param bufferSize that of the channel, which limits a message under the stream method
   */
  public FileSender(
      SourceTree tree,
      boolean hashed,
      long bitsPerSecond,
      long bufferSize,
      SendPlan plan,
      Console console)
      throws Problem {
    // A chunk of at most a quarter of a second keeps a slow transfer smooth.
    long fitting = Math.min(bufferSize / 8, Math.max(4096, bitsPerSecond / 32));
    manifest =
        new Manifest(
            tree.entries(),
            (int) Math.min(Manifest.MAX_CHUNK_SIZE, Long.highestOneBit(fitting)),
            hashed);
    service = new ChunkService(tree, manifest, bitsPerSecond, this::run);
    reception = new Reception(plan.patience(), service);
    this.plan = plan;
    this.console = console;
  }

  private long run() {
    return reception.run();
  }

  @Override
  public void handle(QuicStream stream) throws IOException, InterruptedException {
    reception.handle(stream);
  }

  @Override
  public void send(Channel channel, Report report) throws Problem, InterruptedException {
    report.put("files", manifest.files()).put("bytes", manifest.bytes());
    try {
      reception.awaitReceivers(plan.waitFor(), console);
      console.line(
          "sending " + Text.count(manifest.files(), "file") + ", " + Text.size(manifest.bytes()));
      transfer(channel, report);
    } catch (Problem | IOException | InterruptedException e) {
      Problem problem = Problem.of(e);
      Thread.interrupted();
      if (!plan.serve() || problem.exit() != Exit.INTERRUPTED) {
        reception.fail(problem);
      }
    }
    report.put("fetchedBytes", service.fetchedBytes());
    reception.conclude(console, report);
  }

  private void transfer(Channel channel, Report report)
      throws Problem, IOException, InterruptedException {
    long start = System.nanoTime();
    Progress progress =
        Progress.show(console, () -> reception.leastBytes(sent.get()), manifest.bytes());
    try {
      ByteBuffer buffer = ByteBuffer.allocateDirect(Chunk.HEADER + manifest.chunkSize());
      // Once all have gone, whoever comes back fetches the rest.
      for (int chunk = 0; chunk < manifest.chunks() && isHeard(channel, chunk); chunk++) {
        reception.check();
        channel.send(service.message(chunk, buffer));
        sent.set(manifest.chunk(chunk).end());
      }
      sent.set(manifest.bytes());
      channel.send(end());
      long quietSince = System.nanoTime();
      reception.repeatEnd(channel, end(), () -> reception.isSettled(quietSince));
    } finally {
      progress.stop();
      report.put("seconds", (System.nanoTime() - start) / 1e9);
    }
    if (plan.serve()) {
      console.line("serving latecomers until Ctrl-C");
      reception.repeatEnd(channel, end(), () -> false);
    }
  }

  private static boolean isHeard(Channel channel, int chunk) {
    return chunk % 256 != 0 || !channel.members().isEmpty();
  }

  private ByteBuffer end() {
    return Chunk.seal(ByteBuffer.allocate(Chunk.HEADER), run(), Chunk.END);
  }
}
