package io.mcquic.bench.fuzz;

import io.mcquic.auth.internal.TagKey;
import io.mcquic.auth.internal.method.RunHashes;
import io.mcquic.auth.internal.method.Statements;
import io.mcquic.internal.channel.EventKind;
import io.mcquic.internal.channel.RangeSet;
import io.mcquic.internal.channel.Time;
import io.mcquic.internal.channel.Workers;
import io.mcquic.internal.channel.receiver.MessageSink;
import io.mcquic.internal.channel.receiver.Receiver;
import io.mcquic.internal.channel.receiver.ReceiverOutput;
import io.mcquic.internal.channel.receiver.ReceiverSettings;
import io.mcquic.internal.crypto.AeadSuite;
import io.mcquic.internal.crypto.HeaderCipher;
import io.mcquic.internal.crypto.PacketCipher;
import io.mcquic.internal.wire.AnnounceFrame;
import io.mcquic.internal.wire.Cause;
import io.mcquic.internal.wire.ChannelInfo;
import io.mcquic.internal.wire.DataFrame;
import io.mcquic.internal.wire.ExpireFrame;
import io.mcquic.internal.wire.Frame;
import io.mcquic.internal.wire.FrameType;
import io.mcquic.internal.wire.KeyFrame;
import io.mcquic.internal.wire.PacketLayout;
import io.mcquic.internal.wire.Secret;
import io.mcquic.internal.wire.Signatures;
import io.mcquic.internal.wire.StatusFrame;
import io.mcquic.internal.wire.StreamFrames;
import io.mcquic.internal.wire.WireWriter;
import java.nio.ByteBuffer;
import java.util.List;
import java.util.Objects;
import java.util.SplittableRandom;

/**
 * Feeds a receiver any frames, datagrams, and plaintext that is properly sealed and proven. It must
 * not throw, spin, grow, or account for a message twice.
 */
public final class ReceiverFuzzer implements MessageSink, ReceiverOutput {
  private static final AeadSuite SUITE = AeadSuite.AES_128_GCM;
  private static final Secret KEY = new Secret(new byte[32]);
  private static final HeaderCipher HEADER = new HeaderCipher(SUITE, KEY.bytes());
  private static final Secret TICKET = Secret.of("ticket");

  private final Input input;
  private final Fixture fixture;
  private final ChannelInfo info;
  private final Receiver receiver;
  private final RangeSet accounted = new RangeSet();
  private long packet;
  private boolean hasRoom = true;

  private ReceiverFuzzer(Input input) {
    this.input = input;
    fixture = new Fixture(input);
    info = fixture.info;
    ReceiverSettings settings =
        new ReceiverSettings(
            "c", Secret.EMPTY, input.flag(), true, true, List.of(fixture), 1 << 20, Workers.INLINE);
    receiver = new Receiver(settings, this, this, new SplittableRandom(1));
    connect(new AnnounceFrame(info, 1, TICKET, 0, 0));
  }

  public static void fuzzerTestOneInput(byte[] data) {
    ReceiverFuzzer fuzzer = new ReceiverFuzzer(new Input(data));
    while (fuzzer.input.hasMore()) {
      fuzzer.step();
      fuzzer.fixture.settle(fuzzer.receiver::poll);
      long limit = (3L * Fixture.WINDOW + 200 + fuzzer.packet) * Fixture.PACKET_SIZE;
      Fixture.check(fuzzer.receiver.snapshot().bufferedBytes() <= limit, "unbounded memory");
    }
  }

  private void connect(AnnounceFrame announce) {
    receiver.connect(fixture);
    receiver.onFrame(announce, fixture.now);
    receiver.onFrame(new KeyFrame(0, SUITE.code(), KEY, KEY, 0, 0, KEY), fixture.now);
  }

  private void step() {
    WireWriter out = new WireWriter(Fixture.PACKET_SIZE);
    switch (input.below(12)) {
      case 0 -> fixture.now += input.below(256) * 10L * Time.MILLI;
      case 1 -> onFrame(input.frame());
      case 2 -> hear(input.bytes());
      case 3 -> deliver(rest(out));
      case 4 -> hear(seal(rest(out), input.flag(), input.counter()));
      case 5 ->
          deliver(
              frames(
                  out.varint(FrameType.SOURCE_SYMBOL)
                      .varint(input.counter())
                      .fixed(input.counter(), 4)));
      case 6 ->
          deliver(
              rest(
                  out.varint(FrameType.REPAIR)
                      .varint(input.counter())
                      .u8(input.below(66))
                      .u8(input.below(256))
                      .fixed(0, 4)));
      case 7 -> deliver(status(out));
      case 8 ->
          onFrame(
              new DataFrame(
                  input.counter(), frames(out).position(), 0, out.array(), 0, out.position()));
      case 9 -> hasRoom = !hasRoom;
      case 10 -> receiver.setMulticast(input.flag(), fixture.now);
      default -> {
        receiver.onConsumed(receiver.epochs(), receiver.handedOver());
        receiver.onDisconnect();
        connect(
            new AnnounceFrame(
                info,
                1,
                input.flag() ? Secret.EMPTY : TICKET,
                input.counter(),
                input.counter() / 4));
      }
    }
  }

  private void onFrame(Frame frame) {
    if (frame != null) {
      receiver.onFrame(frame, fixture.now);
    }
  }

  private WireWriter rest(WireWriter out) {
    byte[] bytes = input.bytes();
    return out.raw(bytes, 0, bytes.length);
  }

  private WireWriter frames(WireWriter out) {
    for (int i = input.below(3); i >= 0; i--) {
      int length = input.below(4);
      int kind = input.below(4);
      if (kind == 3) {
        StreamFrames.writeReset(out, input.counter() / 4, input.counter());
      } else {
        StreamFrames.writeHeader(out, input.counter() / 4, input.counter(), length, kind > 0);
        out.padding(length);
      }
      if (kind > 1) {
        Signatures.write(out, Fixture.GOOD_SIGNATURE);
      }
    }
    return out;
  }

  private WireWriter status(WireWriter out) {
    new StatusFrame(input.counter(), input.counter(), input.below(256), 1 + input.below(256))
        .write(out.u8(FrameType.PING));
    if (input.flag()) {
      new ExpireFrame(input.counter(), input.counter() / 4, input.counter())
          .writeFields(out.varint(FrameType.MC_EXPIRE));
    }
    out.padding(input.flag() ? info.symbolSize() + 12 - out.position() : 0);
    Signatures.write(out, Fixture.GOOD_SIGNATURE);
    return out;
  }

  /** Sends a packet, and after it the proof that the channel's method asks for. */
  private void deliver(WireWriter payload) {
    long number = packet;
    packet += 2;
    byte[] datagram = seal(payload, false, number);
    hear(datagram);
    Statements statements = new Statements(info.channelId(), info.epoch());
    byte[] hash = statements.hash(datagram, 0, datagram.length).clone();
    boolean tags = info.hasAuthPath();
    WireWriter proof = new WireWriter(100).varint(tags ? FrameType.MC_AUTH : FrameType.MC_BATCH);
    proof.varint(number).varint(1).raw(hash, 0, PacketLayout.HASH_LENGTH);
    if (tags) {
      new TagKey(KEY.bytes())
          .tag(
              statements.runDigest(new RunHashes(number, 1, hash, 0)),
              proof.varint(1).array(),
              proof.position());
      proof.advance(TagKey.TAG_LENGTH);
    } else {
      Signatures.write(proof, Fixture.GOOD_SIGNATURE);
    }
    hear(seal(proof, tags, number + 1));
  }

  private byte[] seal(WireWriter payload, boolean authPath, long number) {
    byte[] datagram = new byte[payload.position() + 29 + info.trailerLength()];
    datagram[datagram.length - 1] = Fixture.GOOD_SIGNATURE[0];
    new WireWriter(0)
        .reset(datagram, 0)
        .u8(PacketLayout.FIRST_BYTE)
        .fixed(authPath ? info.authChannelId() : info.channelId(), 8)
        .fixed(number, 4);
    PacketCipher cipher = new PacketCipher(SUITE, KEY.bytes(), authPath ? 2 : 1);
    cipher.seal(number, datagram, 0, 13, payload.array(), 0, payload.position());
    byte[] mask = new byte[16];
    HEADER.mask(datagram, 13, mask);
    PacketLayout.toggleProtection(datagram, 0, mask);
    return datagram;
  }

  private void hear(byte[] datagram) {
    receiver.onDatagram(ByteBuffer.wrap(datagram), fixture.now);
  }

  @Override
  public boolean hasRoom() {
    return hasRoom;
  }

  @Override
  public void onMessage(long message, byte[] data, int offset, int length) {
    Objects.checkFromIndexSize(offset, length, data.length);
    onLoss(message, 1);
  }

  @Override
  public void onPart(long message, byte[] data, int length, boolean last) {
    throw new IllegalStateException("parts of a message that is short");
  }

  @Override
  public void onLoss(long firstMessage, long count) {
    Fixture.check(
        count > 0 && accounted.firstFrom(firstMessage) >= firstMessage + count,
        "a message comes twice");
    accounted.add(firstMessage, firstMessage + count);
  }

  @Override
  public int join(ChannelInfo announced) {
    return 1 << 20;
  }

  @Override
  public void leave() {}

  @Override
  public void onEvent(EventKind what, Cause cause, String detail) {
    if (what == EventKind.SENDER_RESTARTED) {
      accounted.clear();
    }
  }

  @Override
  public void onAdmitted() {}

  @Override
  public void onEnd(Cause cause, String detail) {
    Fixture.check(cause != Cause.NONE, "an end without a cause");
  }
}
