package io.mcquic.internal.channel.receiver;

import io.mcquic.auth.SourceAuthenticator;
import io.mcquic.auth.internal.method.Method;
import io.mcquic.auth.internal.method.ProofVerifier;
import io.mcquic.internal.channel.ControlPath;
import io.mcquic.internal.channel.Time;
import io.mcquic.internal.channel.receiver.feedback.ArrivalMeter;
import io.mcquic.internal.channel.receiver.feedback.NackScheduler;
import io.mcquic.internal.channel.receiver.feedback.ProgressReporter;
import io.mcquic.internal.channel.receiver.packet.PacketGate;
import io.mcquic.internal.channel.receiver.packet.UnprovenPackets;
import io.mcquic.internal.channel.receiver.path.GroupMonitor;
import io.mcquic.internal.channel.receiver.path.Paths;
import io.mcquic.internal.channel.receiver.window.Reassembly;
import io.mcquic.internal.channel.receiver.window.ReceiveWindow;
import io.mcquic.internal.wire.AnnounceFrame;
import io.mcquic.internal.wire.Cause;
import io.mcquic.internal.wire.ChannelInfo;
import io.mcquic.internal.wire.DataFrame;
import io.mcquic.internal.wire.EndFrame;
import io.mcquic.internal.wire.ExpireFrame;
import io.mcquic.internal.wire.Frame;
import io.mcquic.internal.wire.KeyFrame;
import io.mcquic.internal.wire.NackFrame;
import io.mcquic.internal.wire.StateFrame;
import io.mcquic.internal.wire.WayFrame;
import io.mcquic.internal.wire.WireException;
import java.net.InetSocketAddress;
import java.nio.ByteBuffer;
import java.util.random.RandomGenerator;
import org.jspecify.annotations.Nullable;

/** A receiver's place in one epoch of a channel. It outlasts connections. */
final class Membership {
  private final AnnounceFrame announce;
  private final ChannelInfo info;
  private final ReceiverCounters counters;
  private final Reassembly reassembly;
  private final ReceiveWindow window;
  private final UnprovenPackets unproven;
  private final PacketGate gate;
  private final ArrivalMeter meter = new ArrivalMeter();
  private final NackScheduler nacks;
  private final Paths paths;
  private final GroupMonitor path;
  private boolean listening;
  private long listeningWay;
  private final ProgressReporter reporter;
  private final PacketIntake intake;
  private @Nullable ControlPath control;
  private long sentSequence;
  private long heardSequence;

  /**
   * MC_END overtakes the packets that wait in the socket, which would then count as lost. So it is
   * put aside while multicast works: there a status brings the same totals in their turn.
   */
  private @Nullable EndFrame endHeard;

  /** The symbols that were discarded as forged at the latest time, to tell a faulty source. */
  private long refetchedFrom = -1;

  Membership(
      AnnounceFrame announce,
      ReceiverSettings settings,
      boolean multicast,
      SourceAuthenticator.@Nullable Verifier verifier,
      Ledger ledger,
      ReceiverOutput output,
      ReceiverCounters counters,
      RandomGenerator random) {
    this.announce = announce;
    this.counters = counters;
    info = announce.info();

    var scope =
        new Method.Scope(
            info.channelId(), info.epoch(), info.signatureLength(), settings.workers()::forEach);
    ProofVerifier proofs = info.method().verifier(scope, verifier);
    // Nothing may come between the parts of a message that an earlier membership began.
    boolean ordered = settings.ordered() || ledger.isInParts();
    reassembly = new Reassembly(announce, ordered, proofs, ledger, counters);
    window = reassembly.window();
    unproven = new UnprovenPackets(info, counters);
    nacks = new NackScheduler(info, reassembly, unproven, random);
    reporter = new ProgressReporter(announce, window, meter, unproven, counters);
    reporter.onConsumed(ledger.consumed());
    paths = new Paths(announce, multicast, output, this::onPathChange);
    path = paths.group();
    intake = new PacketIntake(info, reassembly, meter, nacks, reporter, paths, counters);
    gate = new PacketGate(announce, proofs, unproven, counters, intake);
    double loss = output.simulatedLoss();
    if (loss > 0) {
      gate.simulateLoss(() -> random.nextDouble() < loss);
    }
  }

  AnnounceFrame announce() {
    return announce;
  }

  Reassembly reassembly() {
    return reassembly;
  }

  GroupMonitor path() {
    return path;
  }

  ProgressReporter reporter() {
    return reporter;
  }

  void connect(ControlPath newControl, boolean again, long now) {
    control = newControl;
    heardSequence = -1;
    if (again) {
      reporter.onReconnect();
    }
    path.start(now);
  }

  void disconnect() {
    control = null;
    paths.stop();
    listening = false;
  }

  private void send(Frame frame) {
    if (control != null) {
      control.send(frame);
    }
  }

  private void onPathChange(
      StateFrame.Action action, Cause cause, long way, StateFrame.Copies copies) {
    long value = paths.largestPacket();
    boolean listened = listening;
    listening = paths.isListening();
    if (!listening) {
      boolean forgeable = !info.method().provesSymbols();
      value = forgeable ? reassembly.wantedFrom() : window.head();
      if (forgeable) {
        meter.forgetNumbers();
        paths.newPackets(false).forgetNumbers();
        paths.newPackets(true).forgetNumbers();
      }
      nacks.onUnicast(value);
    } else {
      if (!listened) {
        nacks.onMulticast();
      }
      long present = action == StateFrame.Action.LISTEN ? 0 : way;
      if (present != listeningWay) {
        listeningWay = present;
        meter.forgetDelay();
      }
    }
    send(new StateFrame(sentSequence++, action, cause, value, way, copies));
  }

  void onFrame(Frame frame, long now) throws WireException {
    if (frame instanceof DataFrame data) {
      window.onData(data);
      reassembly.settle();
    } else if (frame instanceof ExpireFrame expiry) {
      onExpire(expiry);
    } else if (frame instanceof KeyFrame key) {
      gate.onKey(key);
      send(new StateFrame(sentSequence++, StateFrame.Action.KEY_READY, Cause.NONE, key.number()));
    } else if (frame instanceof WayFrame offer) {
      paths.onOffer(offer, now);
    } else if (frame instanceof StateFrame state) {
      onState(state, now);
    } else {
      throw new WireException("the server sent frame type " + frame.type());
    }
  }

  void onEnd(EndFrame end) {
    endHeard = end;
  }

  private void onState(StateFrame state, long now) throws WireException {
    switch (state.action()) {
      case REPORT -> reporter.onRequest(state.value());
      case DETACH, ATTACH -> {
        if (state.sequence() > heardSequence) {
          heardSequence = state.sequence();
          Cause cause = state.cause() == Cause.NONE ? Cause.SLOW_LINK : state.cause();
          path.setDetached(state.action() == StateFrame.Action.DETACH ? cause : Cause.NONE, now);
        }
      }
      default -> throw new WireException("the server sent the action " + state.action());
    }
  }

  private void onExpire(ExpireFrame expiry) {
    reassembly.onExpire(expiry);
    unproven.discardBelow(expiry.packet());
  }

  void onDatagram(ByteBuffer datagram, long now) {
    if (path.isJoined()) {
      gate.onDatagram(datagram, false, now);
    }
  }

  /** Takes a datagram from the source (null) or a forwarder, and returns whether it had packets. */
  boolean onCopy(ByteBuffer datagram, @Nullable InetSocketAddress from, long now) {
    boolean awaited = paths.onCopy(datagram, from);
    if (awaited) {
      gate.onDatagram(datagram, true, now);
    }
    return awaited;
  }

  void onForwarderGroup(ByteBuffer datagram, long now) {
    if (paths.onForwarderGroup(datagram, now)) {
      gate.onDatagram(datagram, true, now);
    }
  }

  void onSocketEmpty(long now) {
    meter.onSocketEmpty(now);
  }

  /** Delivers, asks and reports what is due, and returns when to be called again. */
  long poll(long now) throws WireException {
    gate.flush(now);
    ExpireFrame expiry = intake.takeExpiry();
    if (expiry != null) {
      onExpire(expiry);
    }
    if (endHeard != null && !paths.isListening()) {
      reassembly.onSent(endHeard.symbols(), endHeard.messages());
      endHeard = null;
    }
    reassembly.advance();
    String fault = reassembly.takeFault();
    if (fault != null) {
      if (!paths.isOpen() && refetchedFrom == window.needed()) {
        throw new WireException(fault);
      }
      refetchedFrom = window.needed();
      unproven.discardBelow(Long.MAX_VALUE);
      path.onForgery(fault, now);
    }
    if (control == null) {
      return Time.NEVER;
    }
    long rtt = control.rttNanos();
    meter.setRtt(rtt);
    paths.poll(nacks.stuckSince(), rtt, now);
    NackFrame nack = nacks.poll(meter, rtt, now);
    if (nack != null) {
      counters.nacks++;
      send(nack);
    }
    reporter.setWay(paths.largestPacket(), paths.needsRenewal());
    if (now >= reporter.deadline()) {
      report(false, now);
    }
    long pathDeadline = paths.poll(nacks.stuckSince(), rtt, now);
    if (endHeard != null && !paths.isListening()) {
      return now;
    }
    return Math.min(pathDeadline, Math.min(nacks.deadline(), reporter.deadline()));
  }

  void report(boolean last, long now) {
    send(reporter.report(last, paths.bufferBytes(), now));
  }

  ReceiverSnapshot snapshot() {
    return counters.snapshot(
        control,
        path.isOnMulticast(),
        path.cause(),
        paths.lastWay(),
        meter,
        (window.head() - reassembly.cursor()) * window.fullSymbol(),
        window.bufferedBytes() + (long) unproven.size() * info.packetSize(),
        intake.largestPacket(),
        gate.keyNumber());
  }
}
