package io.mcquic.internal.channel.receiver;

import io.mcquic.internal.channel.Cadence;
import io.mcquic.internal.channel.receiver.feedback.ArrivalMeter;
import io.mcquic.internal.channel.receiver.feedback.NackScheduler;
import io.mcquic.internal.channel.receiver.feedback.ProgressReporter;
import io.mcquic.internal.channel.receiver.packet.Arrival;
import io.mcquic.internal.channel.receiver.packet.PacketGate;
import io.mcquic.internal.channel.receiver.path.NewPackets;
import io.mcquic.internal.channel.receiver.path.Paths;
import io.mcquic.internal.channel.receiver.window.Reassembly;
import io.mcquic.internal.channel.receiver.window.ReceiveWindow;
import io.mcquic.internal.wire.ChannelInfo;
import io.mcquic.internal.wire.ExpireFrame;
import io.mcquic.internal.wire.FrameType;
import io.mcquic.internal.wire.Signatures;
import io.mcquic.internal.wire.StatusFrame;
import io.mcquic.internal.wire.WireException;
import io.mcquic.internal.wire.WireReader;
import org.jspecify.annotations.Nullable;

/** Reads the multicast packets that have passed the gate, and tells whom each frame concerns. */
final class PacketIntake implements PacketGate.Listener {
  private final ChannelInfo info;
  private final Reassembly reassembly;
  private final ReceiveWindow window;
  private final ArrivalMeter meter;
  private final NackScheduler nacks;
  private final ProgressReporter reporter;
  private final Paths paths;
  private final ReceiverCounters counters;
  private final int activeHeartbeatMs;

  private int largestPacket;
  private long newestStatus = -1;

  /** Put aside, since it may arrive among the packets that it discards. */
  private @Nullable ExpireFrame expiry;

  PacketIntake(
      ChannelInfo info,
      Reassembly reassembly,
      ArrivalMeter meter,
      NackScheduler nacks,
      ProgressReporter reporter,
      Paths paths,
      ReceiverCounters counters) {
    this.info = info;
    this.reassembly = reassembly;
    this.meter = meter;
    this.nacks = nacks;
    this.reporter = reporter;
    this.paths = paths;
    this.counters = counters;
    window = reassembly.window();
    activeHeartbeatMs = Cadence.activeHeartbeatMs(info);
  }

  int largestPacket() {
    return largestPacket;
  }

  /** Returns the latest MC_EXPIRE, once. */
  @Nullable ExpireFrame takeExpiry() {
    ExpireFrame heard = expiry;
    expiry = null;
    return heard;
  }

  @Override
  public void onSymbol(long number, WireReader in, Arrival arrival) throws WireException {
    paths.newPackets(arrival.isCopied()).add(number, arrival.longestDatagram(), activeHeartbeatMs);
    if (count(number, arrival)) {
      long symbol = in.counter();
      meter.onTimestamp(in.fixed(4), arrival.time());
      window.onSymbol(symbol, in.array(), in.position(), in.remaining());
    }
  }

  @Override
  public void onPacket(long number, WireReader in, Arrival arrival) throws WireException {
    NewPackets byItsWay = paths.newPackets(arrival.isCopied());
    if (info.method().signsMessages() && isStatus(in) && number > newestStatus) {
      // Only a status is signed. Forged numbers must not shut it out, or the member would stall.
      newestStatus = number;
      if (meter.refuses(number)) {
        meter.forgetNumbers();
        byItsWay.forgetNumbers();
      }
    }
    NewPackets newest =
        byItsWay.add(number, arrival.longestDatagram(), activeHeartbeatMs) ? byItsWay : null;
    if (!count(number, arrival)) {
      return;
    }
    while (in.nextFrame()) {
      long type = in.varint();
      if (type == FrameType.REPAIR) {
        onRepair(in, arrival.time());
      } else if (type == FrameType.MC_STATUS) {
        onStatus(StatusFrame.read(in), newest);
      } else if (type == FrameType.MC_EXPIRE) {
        expiry = ExpireFrame.read(in);
      } else if (type == FrameType.MC_ASYM) {
        Signatures.read(in);
      } else if (type != FrameType.PING) {
        FrameType.skip(type, in, "on the multicast path");
      }
    }
  }

  @Override
  public void onRunEnd(long now) {
    paths.onRunEnd(now);
    reassembly.settle();
  }

  /** Counts a packet, and returns false if it has come before. */
  private boolean count(long number, Arrival arrival) {
    if (!meter.onPacket(number, arrival.length())) {
      counters.drop(Drop.DUPLICATE);
      return false;
    }
    if (arrival.isCopied()) {
      counters.copiedBytes += arrival.length();
    } else {
      counters.multicastPackets++;
      counters.multicastBytes += arrival.length();
    }
    largestPacket = Math.max(largestPacket, arrival.longestDatagram());
    return true;
  }

  private static boolean isStatus(WireReader payload) {
    return payload.nextFrame() && payload.array()[payload.position()] == FrameType.PING;
  }

  private void onStatus(StatusFrame status, @Nullable NewPackets newest) {
    if (newest != null) {
      newest.setHeartbeatMs(status.heartbeatMs());
    }
    reassembly.onSent(status.symbols(), status.messages());
    nacks.setMembers(status.members());
    reporter.setMembers(status.members());
  }

  private void onRepair(WireReader in, long arrivedAt) throws WireException {
    long first = in.counter();
    int count = in.u8();
    int row = in.u8();
    meter.onTimestamp(in.fixed(4), arrivedAt);
    int length = in.remaining();
    window.onRepair(first, count, row, in.array(), in.skip(length), length);
  }
}
