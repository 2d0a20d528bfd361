package io.mcquic.bench.jmh;

import io.mcquic.auth.Ed25519Authenticator;
import io.mcquic.auth.SourceAuthenticator;
import io.mcquic.internal.channel.Time;
import io.mcquic.internal.channel.receiver.ReceiverSnapshot;
import io.mcquic.internal.wire.WireException;
import java.util.SplittableRandom;
import java.util.random.RandomGenerator;

/** A complete channel in a closed loop, in virtual time that jumps to the next deadline. */
final class ChannelWorkload implements Workload {
  /** Enough for any group to join, and to hear how large it is. */
  private static final long SETTLING = 3 * Time.SECOND;

  /** Too long for a steady flow, and long enough for one status to follow each message. */
  private static final long PAUSE = 2 * Time.MILLI;

  /** How long an operation may take beyond its bytes' time before it counts as stuck. */
  private static final long PATIENCE = 600 * Time.SECOND;

  private final ChannelSetup setup;
  private final RecordedDatagrams group = new RecordedDatagrams();
  private final FrameQueue up = new FrameQueue();
  private final FrameQueue down = new FrameQueue();
  private final RandomGenerator random = new SplittableRandom(1);
  private final SendingSide sender;
  private final ReceivingSide receiver;
  private long now;

  ChannelWorkload(ChannelSetup setup) {
    this.setup = setup;
    SourceAuthenticator signer = Ed25519Authenticator.generate();
    sender = new SendingSide(setup.sourceSettings(signer), setup.receivers(), group);
    receiver = new ReceivingSide(signer, up);
    idle(SETTLING, new Meter());
    if (!receiver.snapshot().multicast()) {
      throw new IllegalStateException("the receiver did not move to multicast");
    }
  }

  @Override
  public void transfer(long bytes, Meter meter) {
    long messageBytes = setup.messageBytes() > 0 ? setup.messageBytes() : bytes;
    long messages = (bytes + messageBytes - 1) / messageBytes;
    long atOnce = setup.oneAtATime() ? 1 : messages;
    receiver.expectMessagesOf(messageBytes);
    for (long done = 0; done < messages; done += atOnce) {
      long goal = receiver.messages() + atOnce;
      // No rate is as low as a byte in a millisecond.
      long limit = now + PATIENCE + atOnce * messageBytes * Time.MILLI;
      sender.offer(atOnce, messageBytes);
      while (receiver.messages() < goal) {
        if (now > limit) {
          throw new IllegalStateException("stuck at message " + receiver.messages());
        }
        step(setup.lossPercent() / 100, meter);
      }
      if (setup.oneAtATime()) {
        idle(PAUSE, meter);
      }
    }
    meter.payloadBytes += messages * messageBytes;
  }

  ReceiverSnapshot receiverSnapshot() {
    return receiver.snapshot();
  }

  private void idle(long nanos, Meter meter) {
    long until = now + nanos;
    while (nextStep() < until) {
      step(0, meter);
    }
    now = until;
  }

  private long nextStep() {
    long next = up.isEmpty() ? Math.min(sender.deadline(), receiver.deadline()) : now;
    return Math.max(now + Time.MICRO, next);
  }

  private void step(double loss, Meter meter) {
    now = nextStep();
    try {
      if (!up.isEmpty() || now >= sender.deadline()) {
        meter.begin();
        sender.turn(up, down, now);
        meter.endSend();
        group.countIn(meter);
        group.lose(loss, random);
      }
      if (group.count() > 0 || !down.isEmpty() || now >= receiver.deadline()) {
        meter.begin();
        receiver.turn(group, down, now);
        meter.endReceive();
      }
    } catch (WireException e) {
      throw new IllegalStateException("one side broke the protocol", e);
    }
  }
}
