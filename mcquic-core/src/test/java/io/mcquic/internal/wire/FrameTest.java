package io.mcquic.internal.wire;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.mcquic.auth.AuthMethod;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.UnknownHostException;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.List;
import java.util.SplittableRandom;
import java.util.stream.Stream;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class FrameTest {
  /** Makes frames whose fields are often at their limits. */
  private record Maker(SplittableRandom random) {
    long counter() {
      return random.nextBoolean() ? (1L << 56) - 1 : random.nextLong() >>> random.nextInt(8, 64);
    }

    int upTo(int min, int max) {
      return random.nextBoolean() ? max : random.nextInt(min, max + 1);
    }

    Secret secret(int maxLength) {
      byte[] bytes = new byte[upTo(0, maxLength)];
      random.nextBytes(bytes);
      return new Secret(bytes);
    }

    <T> T oneOf(T[] choices) {
      return choices[random.nextInt(choices.length)];
    }

    ChannelInfo info() throws UnknownHostException {
      boolean v6 = random.nextBoolean();
      return new ChannelInfo(
          random.nextLong(),
          random.nextLong(),
          InetAddress.getByName(v6 ? "::1" : "127.0.0.1"),
          new InetSocketAddress(v6 ? "ff35::8000:1" : "232.1.2.3", upTo(1, 65534)),
          upTo(0, ChannelInfo.MAX_EXPIRATION_MS),
          upTo(PacketLayout.MIN_PACKET_SIZE, PacketLayout.MAX_PACKET_SIZE),
          upTo(ChannelInfo.MIN_WINDOW, ChannelInfo.MAX_WINDOW),
          oneOf(AuthMethod.values()),
          "a".repeat(upTo(0, 32)),
          upTo(0, 256),
          secret(512));
    }

    List<Frame> frames() throws UnknownHostException {
      return List.of(
          new SubscribeFrame(
              "é".repeat(upTo(0, 127)),
              secret(768),
              counter(),
              secret(16),
              Features.ALL,
              new StartPoint(
                  StartPoint.Kind.POSITION,
                  oneOf(StartPoint.Kind.values()),
                  random.nextLong(),
                  counter())),
          new CreditFrame(counter(), counter(), counter() - 1),
          new AnnounceFrame(info(), counter(), secret(16), counter(), counter() / 4),
          new StateFrame(
              counter(), oneOf(StateFrame.Action.values()), oneOf(Cause.values()), counter()),
          new KeyFrame(
              counter(), upTo(0, 0xffff), secret(64), secret(64), counter(), counter(), secret(32)),
          new ExpireFrame(counter(), counter() / 4, counter()),
          new EndFrame(counter(), counter()),
          new WayFrame(counter(), random.nextBoolean(), null, Secret.EMPTY, null, null),
          new WayFrame(
              counter(),
              false,
              new InetSocketAddress(InetAddress.getLoopbackAddress(), 1),
              new Secret(new byte[16]),
              info().group(),
              info().source()),
          new ForwardFrame(
              new InetSocketAddress("10.0.0.1", 65535),
              info().group(),
              List.of(new Prefix(info().source(), upTo(0, 128)))),
          new CloseFrame(oneOf(Cause.values()), counter(), "€".repeat(upTo(0, 400))),
          new NackFrame(
              counter(),
              Stream.generate(() -> new NackFrame.Loss(counter(), random.nextLong(), upTo(0, 255)))
                  .limit(upTo(0, NackFrame.MAX_LOSSES))
                  .toList(),
              Stream.generate(() -> new NackFrame.Packets(counter(), upTo(1, 64)))
                  .limit(upTo(0, NackFrame.MAX_UNPROVEN))
                  .toList()),
          new ProgressFrame(
              random.nextBoolean(),
              counter(),
              counter(),
              counter(),
              counter(),
              counter(),
              counter(),
              counter(),
              counter(),
              counter()));
    }
  }

  private static int firstReleaseLength(Frame frame, long subscription) {
    int features = WireWriter.varintLength(Features.ALL.bits());
    int appended =
        switch (frame.type()) {
          case FrameType.MC_SUBSCRIBE -> features + 2 + 16;
          case FrameType.MC_ANNOUNCE -> 3 + 17;
          case FrameType.MC_PROGRESS, FrameType.MC_CONFIRM -> 2;
          case FrameType.MC_CLOSE -> 1;
          default -> 0;
        };
    return frame.encode(subscription).length - appended;
  }

  /** Decodes the first bytes of an encoded frame. */
  private static Frame decode(byte[] bytes, int length, long subscription) throws WireException {
    WireReader in = new WireReader().reset(bytes, 0, length);
    int type = (int) in.varint();
    assertThat(in.varint()).isEqualTo(bytes.length - 4);
    assertThat(in.varint()).isEqualTo(subscription);
    return Frame.decode(type, in);
  }

  @Property(seed = "1", tries = 300)
  void everyFrameSurvivesAndOnlyAppendedFieldsMayBeCutOff(@ForAll long seed) throws Exception {
    Maker maker = new Maker(new SplittableRandom(seed));
    for (Frame frame : maker.frames()) {
      long subscription = maker.counter();
      byte[] bytes = frame.encode(subscription);

      assertThat(decode(bytes, bytes.length, subscription)).isEqualTo(frame);
      int length = maker.upTo(0, firstReleaseLength(frame, subscription) - 1);
      assertThatThrownBy(() -> decode(bytes, length, subscription))
          .isInstanceOf(WireException.class);
    }
  }

  @Property(seed = "1", tries = 300)
  void dataSurvivesWithinItsStatedOverhead(@ForAll long seed) throws Exception {
    Maker maker = new Maker(new SplittableRandom(seed));
    byte[] data = maker.secret(1400).bytes();
    int offset = maker.upTo(1, 7000);
    DataFrame frame =
        new DataFrame(maker.counter(), offset + data.length, offset, data, 0, data.length);
    long subscription = maker.counter();
    byte[] bytes = frame.encode(subscription);
    DataFrame read = (DataFrame) decode(bytes, bytes.length, subscription);

    assertThat(bytes.length).isLessThanOrEqualTo(data.length + DataFrame.MAX_OVERHEAD);
    assertThat(read).usingRecursiveComparison().ignoringFields("data", "start").isEqualTo(frame);
    assertThat(Arrays.copyOfRange(read.data(), read.start(), bytes.length)).isEqualTo(data);
  }

  @Property(seed = "1", tries = 300)
  void statusSurvives(@ForAll long seed) throws Exception {
    Maker maker = new Maker(new SplittableRandom(seed));
    StatusFrame status =
        new StatusFrame(
            maker.counter(), maker.counter(), maker.upTo(0, 1 << 24), maker.upTo(1, 10_000));
    WireWriter out = new WireWriter(40);
    status.write(out);
    WireReader in = WireReader.of(out.toArray());

    assertThat(in.varint()).isEqualTo(FrameType.MC_STATUS);
    assertThat(StatusFrame.read(in)).isEqualTo(status);
  }

  /** The examples of docs/protocol.md. */
  @Test
  void encodingsAreThoseOfVersionOne() {
    Frame nack = new NackFrame(300, List.of(new NackFrame.Loss(2, 0b101, 2)), List.of());
    Frame state = new StateFrame(4, StateFrame.Action.FALLBACK, Cause.MULTICAST_SILENT, 130);

    assertThat(nack.encode(1))
        .asHexString()
        .isEqualToIgnoringCase("7d1e400f01412c010200000000000000050200");
    assertThat(state.encode(1)).asHexString().isEqualToIgnoringCase("7d024006010404214082");
  }

  @Test
  void aSubscriptionOfTheFirstReleaseHasNoFeatures() throws Exception {
    byte[] body = HexFormat.of().parseHex("0163000000");
    assertThat(Frame.decode(FrameType.MC_SUBSCRIBE, WireReader.of(body)))
        .isEqualTo(new SubscribeFrame("c", Secret.EMPTY, 0, Secret.EMPTY, Features.NONE));
  }

  @Test
  void laterReleasesMayAddFieldsAndCauses() throws Exception {
    byte[] body = HexFormat.of().parseHex("3f050000ffff");

    assertThat(Frame.decode(FrameType.MC_CLOSE, WireReader.of(body)))
        .isEqualTo(new CloseFrame(Cause.NONE, 5, ""));
  }

  @ParameterizedTest
  @CsvSource({
    "0x3d02, 00090000, action 9",
    "0x3d04, 000201aabb, beyond the end",
    "0x3d06, ffffffffffffffff00, too large",
    "0x3d1e, 0031, number of blocks 49"
  })
  void fieldsOutOfRangeAreNamed(int type, String body, String fault) {
    assertThatThrownBy(() -> Frame.decode(type, WireReader.of(HexFormat.of().parseHex(body))))
        .isInstanceOf(WireException.class)
        .hasMessageContaining(fault);
  }

  @Test
  void frameOfALaterReleaseIsSkipped() throws Exception {
    assertThat(Frame.decode(0x3d1d, WireReader.of(new byte[] {1, 2, 3}))).isNull();
    // Unknown, "a" as message 0, unknown, "b" as message 1, unknown.
    byte[] symbol =
        HexFormat.of().parseHex("7d2002ffff" + "0b03400161" + "7d3f00" + "0b07400162" + "7d2101ff");
    StreamFrames frames = new StreamFrames().open(symbol, 0, symbol.length);
    for (char letter : "ab".toCharArray()) {
      assertThat(frames.next()).isTrue();
      assertThat(frames.array()[frames.start()]).isEqualTo((byte) letter);
    }
    assertThat(frames.hasMore()).isFalse();
    assertThatThrownBy(() -> frames.open(new byte[] {0x7d, 0x40, 0}, 0, 3).next())
        .hasMessageContaining("in a symbol");
  }

  @Test
  void secretsStayOutOfText() {
    assertThat(new SubscribeFrame("prices", Secret.of("sesame")).toString())
        .contains("prices")
        .doesNotContain("sesame");
  }
}
