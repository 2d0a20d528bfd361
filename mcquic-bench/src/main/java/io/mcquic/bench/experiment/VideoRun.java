package io.mcquic.bench.experiment;

import io.mcquic.auth.AuthMethod;
import io.mcquic.bench.sim.ChannelPlan;
import io.mcquic.bench.sim.ReceiverHost;
import io.mcquic.bench.sim.Simulation;
import java.util.List;

/**
 * The outcome of one replay of a trace on the paper's tree.
 *
 * @param repairsPerLoss repairs sent for each symbol that the unluckiest receiver recovered
 */
record VideoRun(Lateness lateness, long sourceBytes, long receiverBytes, double repairsPerLoss) {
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
        ChannelPlan.timely(PaperTraffic.VIDEO_TIMER_MS)
            .auth(method.auth)
            .proactiveRepair(method == Method.PROACTIVE)
            .unicastCongestionControl(method != Method.UNICAST);
    Simulation simulation = PaperTree.build(plan, method != Method.UNICAST, placement, lossPercent);
    trace.schedule(simulation);
    simulation.run(trace.duration());
    simulation.finish(PaperTree.PATIENCE);
    List<ReceiverHost> hosts = simulation.receivers();
    return new VideoRun(
        new Lateness(
            hosts.stream().map(host -> host.inbox().delays().toArray()).toList(),
            hosts.stream().mapToLong(host -> host.inbox().lost()).sum()),
        simulation.source().bytesSent(),
        hosts.stream().mapToLong(host -> host.sent().bytes()).sum(),
        (double) simulation.source().snapshot().repairs()
            / hosts.stream().mapToLong(host -> host.snapshot().recoveredSymbols()).max().orElse(0));
  }
}
