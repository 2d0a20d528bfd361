package io.mcquic.bench.fuzz;

import io.mcquic.auth.AuthMethod;
import io.mcquic.auth.SourceAuthenticator;
import io.mcquic.internal.channel.ControlPath;
import io.mcquic.internal.channel.Time;
import io.mcquic.internal.wire.ChannelInfo;
import io.mcquic.internal.wire.Frame;
import io.mcquic.internal.wire.Secret;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.util.Arrays;
import java.util.function.LongUnaryOperator;

/** What the state machines need around them, made so that a fuzzer gets past the proofs. */
final class Fixture implements SourceAuthenticator, ControlPath {
  static final int PACKET_SIZE = 576;
  static final int WINDOW = 64;
  static final byte[] GOOD_SIGNATURE = {1};

  final ChannelInfo info;
  long now = Time.SECOND;

  Fixture(Input input) {
    info =
        new ChannelInfo(
            2,
            1,
            InetAddress.getLoopbackAddress(),
            new InetSocketAddress("232.1.1.1", 5000),
            input.flag() ? 100 : 0,
            PACKET_SIZE,
            WINDOW,
            input.oneOf(AuthMethod.values()),
            algorithm(),
            1,
            Secret.EMPTY);
  }

  static void check(boolean holds, String fault) {
    if (!holds) {
      throw new IllegalStateException(fault);
    }
  }

  /** Polls until the state machine rests, which it must. */
  void settle(LongUnaryOperator poll) {
    for (int polls = 0; poll.applyAsLong(now) <= now; polls++) {
      check(polls < 1000, "a busy loop");
    }
  }

  @Override
  public String algorithm() {
    return "one byte";
  }

  @Override
  public byte[] publicKey() {
    return new byte[0];
  }

  @Override
  public int signatureLength() {
    return 1;
  }

  @Override
  public byte[] sign(byte[] statement) {
    return GOOD_SIGNATURE;
  }

  @Override
  public Verifier verifier(byte[] publicKey) {
    return (statement, signature) -> Arrays.equals(signature, GOOD_SIGNATURE);
  }

  /** Whatever a peer has done, what goes back must be well formed. */
  @Override
  public void send(Frame frame) {
    FrameFuzzer.reread(frame);
  }

  @Override
  public void requestPull() {}

  @Override
  public long rttNanos() {
    return Time.MILLI;
  }
}
