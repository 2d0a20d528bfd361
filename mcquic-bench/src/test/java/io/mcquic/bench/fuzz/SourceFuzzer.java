package io.mcquic.bench.fuzz;

import io.mcquic.internal.channel.EventKind;
import io.mcquic.internal.channel.Time;
import io.mcquic.internal.channel.Workers;
import io.mcquic.internal.channel.source.Source;
import io.mcquic.internal.channel.source.SourceOutput;
import io.mcquic.internal.channel.source.SourceSettings;
import io.mcquic.internal.channel.source.SourceSnapshot;
import io.mcquic.internal.channel.source.membership.MemberState;
import io.mcquic.internal.crypto.AeadSuite;
import io.mcquic.internal.wire.Cause;
import io.mcquic.internal.wire.Frame;
import io.mcquic.internal.wire.NackFrame;
import io.mcquic.internal.wire.ProgressFrame;
import io.mcquic.internal.wire.Secret;
import io.mcquic.internal.wire.StateFrame;
import io.mcquic.internal.wire.SubscribeFrame;
import io.mcquic.internal.wire.WireException;
import java.util.Arrays;
import java.util.List;
import java.util.stream.LongStream;

/** Has members send a source any frames. It may refuse them, but not fail, spin or grow. */
public final class SourceFuzzer implements SourceOutput {
  private static final byte[] MESSAGE = new byte[Fixture.WINDOW * 100];

  private final Input input;
  private final Fixture fixture;
  private final Source source;
  private final MemberState[] members = new MemberState[3];
  private long sequence;

  private SourceFuzzer(Input input) {
    this.input = input;
    fixture = new Fixture(input);
    source =
        new Source(
            new SourceSettings(
                fixture.info,
                AeadSuite.AES_128_GCM,
                fixture,
                100_000_000,
                input.flag(),
                input.flag(),
                Time.SECOND,
                1024,
                Workers.INLINE),
            this);
    Arrays.setAll(members, unused -> admit());
  }

  public static void fuzzerTestOneInput(byte[] data) {
    SourceFuzzer fuzzer = new SourceFuzzer(new Input(data));
    while (fuzzer.input.hasMore()) {
      fuzzer.step(fuzzer.input.below(fuzzer.members.length));
      fuzzer.fixture.settle(fuzzer.source::poll);
      SourceSnapshot snapshot = fuzzer.source.snapshot();
      Fixture.check(
          snapshot.bufferedBytes() <= (Fixture.WINDOW + 260L) * Fixture.PACKET_SIZE,
          "unbounded memory");
      Fixture.check(snapshot.bitsPerSecond() > 0, "no rate");
    }
  }

  private MemberState admit() {
    return source.admit(new SubscribeFrame("c", Secret.EMPTY), fixture, fixture.now);
  }

  private void step(int index) {
    MemberState member = members[index];
    switch (input.below(11)) {
      case 0 -> fixture.now += input.below(256) * 5L * Time.MILLI;
      case 1 -> write();
      case 2 -> offer(member, input.frame());
      case 3 ->
          offer(
              member,
              new StateFrame(
                  sequence++,
                  input.oneOf(StateFrame.Action.values()),
                  input.oneOf(Cause.values()),
                  input.counter()));
      case 4 -> offer(member, nack());
      case 5 -> offer(member, progress());
      case 6 -> pull(member);
      case 7 -> source.onDisconnect(member, "", fixture.now);
      case 8 -> members[index] = admit();
      case 9 -> source.dismiss(member, Cause.REMOVED, "", fixture.now);
      default -> source.requestReports(source.messages());
    }
  }

  private void write() {
    int length = input.below(Fixture.WINDOW) * 100;
    if (source.hasRoom() && source.write(MESSAGE, 0, length, true) < length) {
      source.abortMessage();
    }
  }

  private Frame nack() {
    return new NackFrame(
        input.counter(),
        List.of(
            new NackFrame.Loss(
                input.counter(),
                Long.rotateLeft(input.counter(), input.below(64)) ^ (input.flag() ? -1 : 0),
                input.below(256))),
        List.of(new NackFrame.Packets(input.counter(), 1 + input.below(64))));
  }

  private Frame progress() {
    long[] n = LongStream.generate(input::counter).limit(9).toArray();
    return new ProgressFrame(input.flag(), n[0], n[1], n[2], n[3], n[4], n[5], n[6], n[7], n[8]);
  }

  private void pull(MemberState member) {
    int room = 100 + 3 * input.below(256);
    Frame frame = source.pull(member, room, fixture.now);
    if (frame != null) {
      fixture.send(frame);
      Fixture.check(frame.encode(0).length <= room, "a pulled frame is too long");
    }
  }

  private void offer(MemberState member, Frame frame) {
    try {
      if (frame != null) {
        source.onFrame(member, frame, fixture.now);
      }
    } catch (WireException e) {
      source.dismiss(member, Cause.PROTOCOL_ERROR, e.getMessage(), fixture.now);
    }
  }

  @Override
  public void multicast(byte[] data, int offset, int length, boolean authPath) {
    Fixture.check(length <= Fixture.PACKET_SIZE, "a packet is too long");
  }

  @Override
  public boolean isWritable() {
    return true;
  }

  @Override
  public void onEvent(EventKind what, MemberState member, Cause cause, String detail) {}
}
