package io.mcquic.files.internal.send;

import io.mcquic.Channel;
import io.mcquic.ChannelOptions;
import io.mcquic.ChannelStats;
import io.mcquic.files.internal.format.Chunk;
import io.mcquic.files.internal.format.Compression;
import io.mcquic.files.internal.format.Dialogue;
import io.mcquic.files.internal.format.Manifest;
import io.mcquic.files.internal.format.Range;
import io.mcquic.files.internal.run.Fault;
import io.mcquic.files.internal.run.JobProgress;
import io.mcquic.files.internal.run.Observer;
import io.mcquic.files.internal.run.Stage;
import io.mcquic.files.internal.run.Words;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.List;
import java.util.concurrent.TimeUnit;

/** Sends to the group what the schedule gives it, until every receiver has ended. */
public final class FolderSending extends Sending implements Packer.Outlet {
  /** How often a full backlog is looked at. */
  private static final long BACKLOG_NANOS = TimeUnit.MILLISECONDS.toNanos(10);

  private final SourceTree tree;
  private final Manifest manifest;
  private final Schedule schedule;
  private final Responder responder;
  private final FileService service;
  private volatile boolean started;

  // The sending thread's own.
  private final Backlog backlog = new Backlog();
  private long lastMessage;
  private long answeredReports = -1;
  private int warned;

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
    schedule = new Schedule(manifest.chunkSize());
    responder =
        new Responder(
            () -> new Packer(tree, manifest, run),
            options.maxRate().orElse(Long.MAX_VALUE),
            reception::fail);
    service = new FileService(tree, manifest, schedule, responder, reception::signal);
    if (manifest.hasSymlinks()) {
      reception.requireFormat2("its release cannot receive symbolic links");
    }
  }

  /** Returns the size of chunks that suits a channel. */
  public static int chunkSize(ChannelOptions options) {
    // A chunk of at most a quarter of a second keeps a slow transfer smooth.
    long smooth = Math.max(4096, options.maxRate().orElse(Long.MAX_VALUE) / 32);
    // Under the stream method a message must fit well into the buffer.
    long fitting = Math.min(options.bufferSize() / 8, smooth);
    return (int) Math.min(Manifest.MAX_CHUNK_SIZE, Long.highestOneBit(fitting));
  }

  @Override
  public void open() {
    responder.start();
    super.open();
  }

  @Override
  void prepare() {
    service.listing();
    if (manifest.terms().compressed()) {
      var unused = Compression.hasZstd();
    }
  }

  @Override
  public JobProgress snapshot() {
    return new JobProgress(
        stage(),
        manifest.files(),
        manifest.bytes(),
        started ? attendance.leastBytes(manifest.bytes(), System.nanoTime()) : 0,
        0,
        service.fetchedBytes(),
        elapsedNanos());
  }

  @Override
  void transfer() throws Fault, InterruptedException {
    started = true;
    schedule.start();
    try (Packer packer = new Packer(tree, manifest, run)) {
      sendInFormat1(packer);
      long quietSince = System.nanoTime();
      while (true) {
        boolean room = hasRoom();
        Range range = room ? schedule.nextShared(System.nanoTime()) : null;
        if (range != null) {
          reception.check();
          lastMessage = -1;
          packer.pack(range, service.allKnowZstd(), this);
          schedule.onSent(lastMessage);
          quietSince = System.nanoTime();
        }
        tellNews();
        if (range == null) {
          packer.reader().close();
          if (stage() != Stage.SERVING && isSettled(quietSince)) {
            if (!plan.serve()) {
              return;
            }
            stopClock();
            enter(Stage.SERVING);
          }
          awaitChange(room ? Reception.TICK_NANOS : BACKLOG_NANOS);
        }
      }
    }
  }

  /**
   * Receivers of release 0.1.0 tell no needs. If one is there at the start, every chunk goes once.
   */
  private void sendInFormat1(Packer packer) throws Fault {
    for (int chunk = 0; chunk < manifest.chunks(); chunk++) {
      reception.check();
      boolean wanted = chunk % 16 != 0 || attendance.hasOldAtWork(System.nanoTime());
      ByteBuffer message = wanted ? packer.chunk(chunk) : null;
      if (message == null) {
        return;
      }
      // Release 0.1.0 fetches what it has missed, so this only keeps the backlog up to date.
      var unused = hasRoom();
      schedule.onImposed(manifest.chunk(chunk));
      accept(message);
      schedule.onSent(lastMessage);
    }
  }

  private boolean hasRoom() {
    if (!backlog.hasRoom()) {
      ChannelStats stats = channel.stats();
      backlog.onProgress(stats.sentMessages(), stats.rate());
    }
    return backlog.hasRoom();
  }

  @Override
  public void accept(ByteBuffer message) throws Fault {
    try {
      int length = message.remaining();
      lastMessage = channel.send(message);
      backlog.onQueued(lastMessage, length);
    } catch (IOException e) {
      throw Fault.of(e);
    }
  }

  /** Names what was withdrawn, and tells receivers of release 0.1.0 to fetch what they lack. */
  private void tellNews() throws Fault {
    for (; warned < tree.withdrawals().size(); warned++) {
      String why = tree.withdrawals().get(warned).fault().getMessage();
      reception.failOld(why);
      warn(why + ": left out");
    }
    long reports = reception.oldReports();
    if (reports != answeredReports && reports > 0) {
      answeredReports = reports;
      accept(Chunk.seal(ByteBuffer.allocate(Chunk.HEADER), run, Chunk.END));
    }
  }

  @Override
  Fault explain(Fault receiversFailed) {
    List<SourceTree.Withdrawal> withdrawals = tree.withdrawals();
    if (withdrawals.isEmpty()) {
      return receiversFailed;
    }
    Fault first = withdrawals.get(0).fault();
    return new Fault(
        Fault.Kind.SOURCE, Words.leftOut(withdrawals.size(), first.getMessage()), first.getCause());
  }

  @Override
  void serve(int kind, Request request) throws IOException {
    service.serve(kind, request);
  }

  @Override
  void release() {
    responder.close();
    tree.close();
  }
}
