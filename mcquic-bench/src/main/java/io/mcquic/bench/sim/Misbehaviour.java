package io.mcquic.bench.sim;

import io.mcquic.internal.channel.Blocks;
import io.mcquic.internal.channel.Time;
import io.mcquic.internal.channel.source.SourceSnapshot;
import io.mcquic.internal.wire.Cause;
import io.mcquic.internal.wire.Frame;
import io.mcquic.internal.wire.NackFrame;
import io.mcquic.internal.wire.ProgressFrame;
import io.mcquic.internal.wire.StateFrame;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Function;
import java.util.random.RandomGenerator;
import org.jspecify.annotations.Nullable;

/** What a member can do to a group, short of breaking the wire format. */
enum Misbehaviour {
  /** Reports a path that is slow and congested. */
  UNDERSTATES,
  /** Reports a path without limit, and that it has everything. */
  BOASTS,
  /** Reports that three packets in ten are lost. */
  CLAIMS_LOSS,
  /** Listens, and says nothing. */
  KEEPS_SILENT,
  /** Reports only now and then, as if its socket were full in between. */
  HOLDS_PACKETS,
  /** Joins and leaves the group, or says again and again that it listens. */
  FLAPS,
  /** Asks for repairs and proofs of everything. */
  FLOODS,
  /** Consumes slowly. */
  CRAWLS,
  /** Stops consuming, for long spells. */
  STALLS;

  /** Returns whether it can fill the window, for which a peer has a grace of some seconds. */
  boolean holdsWindow() {
    return this == KEEPS_SILENT || this == HOLDS_PACKETS || this == CRAWLS || this == STALLS;
  }

  /** Starts on a host that has been admitted, in a channel of some rate. */
  void begin(
      ReceiverHost host, Simulation simulation, double bitsPerSecond, RandomGenerator random) {
    Timeline timeline = simulation.timeline();
    double share = random.nextDouble(0.01, 0.9);
    long period = random.nextLong(20, 1000) * Time.MILLI;
    switch (this) {
      case UNDERSTATES -> {
        long queue = random.nextBoolean() ? 0 : 2_000_000;
        lieInReports(
            host,
            p -> changed(p, p.symbols(), p.packets(), (long) (share * bitsPerSecond / 8), queue));
      }
      case BOASTS -> lieInReports(host, p -> changed(p, 1L << 40, p.nextPacket(), 1L << 40, 0));
      case CLAIMS_LOSS ->
          lieInReports(
              host,
              p ->
                  changed(
                      p, p.symbols(), p.packets() * 7 / 10, p.bytesPerSecond(), p.queueMicros()));
      case KEEPS_SILENT ->
          host.setLie(
              frame -> frame instanceof ProgressFrame || frame instanceof NackFrame ? null : frame);
      case HOLDS_PACKETS ->
          lieInReports(host, p -> p.reliable() || timeline.now() % period < period / 8 ? p : null);
      case FLAPS -> flap(host, timeline, period / 10, random.nextBoolean());
      case FLOODS ->
          repeat(
              host,
              timeline,
              20 * Time.MILLI,
              () -> host.sendFrame(nackOfAll(simulation.source().snapshot())));
      case CRAWLS -> host.inbox().setRate(share * bitsPerSecond);
      case STALLS -> repeat(host, timeline, 10 * period, () -> host.inbox().block(9 * period));
    }
  }

  private static void lieInReports(
      ReceiverHost host, Function<ProgressFrame, @Nullable Frame> lie) {
    host.setLie(frame -> frame instanceof ProgressFrame report ? lie.apply(report) : frame);
  }

  private static ProgressFrame changed(
      ProgressFrame p, long symbols, long packets, long bytesPerSecond, long queueMicros) {
    return new ProgressFrame(
        p.reliable(),
        symbols,
        p.messages(),
        p.lostMessages(),
        p.nextPacket(),
        packets,
        p.period(),
        bytesPerSecond,
        queueMicros,
        p.bufferPackets(),
        p.largestPacket(),
        p.firstMissing());
  }

  private static void flap(ReceiverHost host, Timeline timeline, long gap, boolean onlyListens) {
    long[] count = {0};
    repeat(
        host,
        timeline,
        gap,
        () -> {
          if (onlyListens) {
            host.sendFrame(
                new StateFrame(1_000_000 + count[0]++, StateFrame.Action.LISTEN, Cause.NONE, 0));
          } else {
            host.setMulticast(count[0]++ % 2 == 1);
          }
        });
  }

  private static NackFrame nackOfAll(SourceSnapshot sent) {
    List<NackFrame.Loss> losses = new ArrayList<>();
    for (long block = Blocks.of(sent.symbols()); block >= 0 && losses.size() < 8; block--) {
      losses.add(new NackFrame.Loss(block, -1, 1 + (int) (block % 16)));
    }
    return new NackFrame(
        1L << 40,
        losses,
        List.of(
            new NackFrame.Packets(0, 64),
            new NackFrame.Packets(Math.max(0, sent.multicastPackets() - 64), 64)));
  }

  private static void repeat(ReceiverHost host, Timeline timeline, long gap, Runnable action) {
    if (host.isAdmitted()) {
      action.run();
      timeline.after(gap, () -> repeat(host, timeline, gap, action));
    }
  }
}
