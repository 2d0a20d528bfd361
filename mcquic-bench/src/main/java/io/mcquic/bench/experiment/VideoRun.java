package io.mcquic.bench.experiment;

import io.mcquic.auth.AuthMethod;
import io.mcquic.bench.sim.ChannelPlan;
import io.mcquic.bench.sim.ReceiverHost;
import io.mcquic.bench.sim.Simulation;
import io.mcquic.internal.channel.Time;
import java.util.Arrays;
import java.util.List;
import java.util.stream.LongStream;

/**
 * The outcome of one replay of a trace on the paper's tree.
 *
 * @param lateness of each delivered frame at each receiver, less that receiver's least, sorted
 * @param lost how many frames were lost, summed over the receivers
 * @param repairsPerLoss repairs sent for each symbol that the unluckiest receiver recovered
 */
@SuppressWarnings("ArrayRecordComponent")
record VideoRun(
    long[] lateness, long lost, long sourceBytes, long receiverBytes, double repairsPerLoss) {
  static final int EXPIRATION_MS = 350;

  /** A frame counts as undelayed below this. The shortest round trip to a leaf takes 30 ms. */
  static final long UNDELAYED = 5 * Time.MILLI;

  /** How the frames are sent. */
  enum Method {
    UNICAST("unicast", AuthMethod.NONE),
    MC_N("MC_N", AuthMethod.NONE),
    MC_S("MC_S", AuthMethod.STREAM),
    BATCH("batch", AuthMethod.BATCH),
    PROACTIVE("batch, proactive", AuthMethod.BATCH);

    final String label;
    final AuthMethod auth;

    Method(String label, AuthMethod auth) {
      this.label = label;
      this.auth = auth;
    }
  }

  static VideoRun of(Trace trace, Method method, PaperTree.Placement placement, int lossPercent) {
    ChannelPlan plan =
        ChannelPlan.timely(EXPIRATION_MS)
            .auth(method.auth)
            .proactiveRepair(method == Method.PROACTIVE)
            .unicastCongestionControl(method != Method.UNICAST);
    Simulation simulation = PaperTree.build(plan, method != Method.UNICAST, placement, lossPercent);
    trace.schedule(simulation);
    simulation.run(trace.duration());
    simulation.finish(PaperTree.PATIENCE);
    List<ReceiverHost> hosts = simulation.receivers();
    return new VideoRun(
        hosts.stream().flatMapToLong(VideoRun::latenessAt).sorted().toArray(),
        hosts.stream().mapToLong(host -> host.inbox().lost()).sum(),
        simulation.source().bytesSent(),
        hosts.stream().mapToLong(host -> host.sent().bytes()).sum(),
        (double) simulation.source().snapshot().repairs()
            / hosts.stream().mapToLong(host -> host.snapshot().recoveredSymbols()).max().orElse(0));
  }

  private static LongStream latenessAt(ReceiverHost host) {
    long least = host.inbox().delays().min().orElse(0);
    return host.inbox().delays().map(delay -> delay - least);
  }

  double percentileMs(double percent) {
    return (double) lateness[(int) ((lateness.length - 1) * percent / 100)] / Time.MILLI;
  }

  /** Returns the percentage of undelayed frames. A lost frame counts as delayed. */
  double undelayedPercent() {
    return 100.0
        * Arrays.stream(lateness).filter(late -> late < UNDELAYED).count()
        / (lateness.length + lost);
  }
}
