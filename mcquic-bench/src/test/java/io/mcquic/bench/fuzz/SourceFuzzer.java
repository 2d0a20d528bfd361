package io.mcquic.bench.fuzz;

import io.mcquic.internal.channel.EventKind;
import io.mcquic.internal.channel.Time;
import io.mcquic.internal.channel.Workers;
import io.mcquic.internal.channel.source.Source;
import io.mcquic.internal.channel.source.SourceOutput;
import io.mcquic.internal.channel.source.SourceSettings;
import io.mcquic.internal.channel.source.SourceSnapshot;
import io.mcquic.internal.channel.source.membership.MemberState;
import io.mcquic.internal.channel.source.membership.PeerBudget;
import io.mcquic.internal.crypto.AeadSuite;
import io.mcquic.internal.wire.Cause;
import io.mcquic.internal.wire.DataFrame;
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

/**
 * Has members send a source any frames. It may refuse them, but not fail, spin or grow. They are
 * one peer, beside two honest ones that must get all that is sent.
 */
public final class SourceFuzzer implements SourceOutput {
  private static final byte[] MESSAGE = new byte[Fixture.WINDOW * 100];

  private final Input input;
  private final Fixture fixture;
  private final Source source;
  private final MemberState[] members = new MemberState[3];
  private final PeerBudget hostile = new PeerBudget();
  private final List<Honest> honest;
  private final boolean followSlowest;
  private long sequence;

  private SourceFuzzer(Input input) {
    this.input = input;
    fixture = new Fixture(input);
    followSlowest = input.flag();
    source =
        new Source(
            new SourceSettings(
                fixture.info,
                AeadSuite.AES_128_GCM,
                fixture,
                100_000_000,
                followSlowest,
                input.flag(),
                Time.SECOND,
                1024,
                Workers.INLINE),
            this);
    honest = List.of(new Honest(), new Honest());
    fixture.now += 20 * Time.MILLI;
    Arrays.setAll(members, unused -> admit());
  }

  public static void fuzzerTestOneInput(byte[] data) {
    SourceFuzzer fuzzer = new SourceFuzzer(new Input(data));
    while (fuzzer.input.hasMore()) {
      fuzzer.step(fuzzer.input.below(fuzzer.members.length));
      fuzzer.settle();
      SourceSnapshot snapshot = fuzzer.source.snapshot();
      Fixture.check(
          snapshot.bufferedBytes() <= (Fixture.WINDOW + 260L) * Fixture.PACKET_SIZE,
          "unbounded memory");
      Fixture.check(snapshot.bitsPerSecond() > 0, "no rate");
    }
    fuzzer.checkThatTheHonestGoOn();
  }

  private void settle() {
    fixture.settle(
        now -> {
          long deadline = source.poll(now);
          return honest.stream().filter(Honest::takeAll).count() > 0 ? now : deadline;
        });
  }

  /** A channel that follows the slowest waits for the hostile peer, as its user has asked. */
  private void checkThatTheHonestGoOn() {
    int unwritten = 20;
    for (long end = fixture.now + 20 * Time.SECOND;
        !followSlowest && (unwritten > 0 || source.snapshot().sentMessages() < source.messages());
        fixture.now += 20 * Time.MILLI) {
      Fixture.check(fixture.now < end, "the channel stands still");
      while (unwritten > 0 && source.hasRoom()) {
        write(MESSAGE.length);
        unwritten--;
      }
      settle();
    }
    for (Honest member : honest) {
      Fixture.check(member.state.departure() == Cause.NONE, "an honest member was dropped");
      Fixture.check(member.symbols == source.snapshot().symbols(), "an honest member lacks data");
    }
  }

  /** A member by unicast that takes and confirms everything at once. */
  private final class Honest {
    final MemberState state =
        source.admit(new SubscribeFrame("c", Secret.EMPTY), fixture, fixture.now);
    long symbols;

    Honest() {
      offer(state, new StateFrame(0, StateFrame.Action.LEAVE, Cause.REQUESTED, 0));
    }

    /** Returns whether there was anything. */
    boolean takeAll() {
      long before = symbols;
      for (Frame frame; (frame = source.pull(state, 1200, fixture.now)) != null; ) {
        Fixture.check(
            frame instanceof DataFrame || symbols == source.snapshot().symbols(),
            "data expired for an honest member");
        if (frame instanceof DataFrame data) {
          Fixture.check(data.symbol() == symbols++, "an honest member missed a symbol");
        }
      }
      if (symbols > before) {
        offer(
            state,
            new ProgressFrame(
                true, symbols, source.snapshot().sentMessages(), 0, 0, 0, 0, 0, 0, 0));
      }
      return symbols > before;
    }
  }

  private MemberState admit() {
    return source.admit(new SubscribeFrame("c", Secret.EMPTY), fixture, hostile, fixture.now);
  }

  private void step(int index) {
    MemberState member = members[index];
    switch (input.below(11)) {
      case 0 -> fixture.now += input.below(256) * 5L * Time.MILLI;
      case 1 -> write(input.below(Fixture.WINDOW) * 100);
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

  private void write(int length) {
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
