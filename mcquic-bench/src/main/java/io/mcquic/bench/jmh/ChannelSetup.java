package io.mcquic.bench.jmh;

import io.mcquic.auth.AuthMethod;
import io.mcquic.auth.SourceAuthenticator;
import io.mcquic.internal.channel.Time;
import io.mcquic.internal.channel.Workers;
import io.mcquic.internal.channel.source.SourceSettings;
import io.mcquic.internal.crypto.AeadSuite;
import io.mcquic.internal.wire.ChannelInfo;
import io.mcquic.internal.wire.PacketLayout;
import io.mcquic.internal.wire.Secret;
import java.net.InetAddress;
import java.net.InetSocketAddress;

/**
 * What varies between runs of a channel.
 *
 * @param messageBytes the length of each message, or 0 for one message per operation
 * @param windowSymbols the repair window, or 0 for the library's default, or what a signed message
 *     needs if that is more
 * @param oneAtATime whether each message waits for a pause after the one before has arrived
 */
record ChannelSetup(
    AuthMethod auth,
    int receivers,
    int messageBytes,
    double lossPercent,
    int windowSymbols,
    boolean oneAtATime) {
  private static final long DEFAULT_WINDOW_BYTES = 32 << 20;

  /** The ceiling in virtual time, which sets how many packets pass between reports. */
  private static final long BITS_PER_SECOND = 10_000_000_000L;

  ChannelSetup {
    if (receivers < 1 || messageBytes < 0 || !(lossPercent >= 0 && lossPercent <= 30)) {
      throw new IllegalArgumentException(
          "needs a receiver, a message size of at least 0, and 0 to 30% loss");
    }
    if (windowSymbols != 0 && windowSymbols < ChannelInfo.MIN_WINDOW) {
      throw new IllegalArgumentException("the least window is " + ChannelInfo.MIN_WINDOW);
    }
    if (messageBytes == 0 && (auth == AuthMethod.STREAM || oneAtATime)) {
      throw new IllegalArgumentException("STREAM and oneAtATime need messageBytes");
    }
  }

  SourceSettings sourceSettings(SourceAuthenticator signer) {
    int symbolSize =
        PacketLayout.symbolSize(
            Workload.PACKET_SIZE, auth == AuthMethod.PACKET ? signer.signatureLength() : 0);
    long windowBytes =
        Math.max(DEFAULT_WINDOW_BYTES, auth == AuthMethod.STREAM ? 5L * messageBytes : 0);
    ChannelInfo info =
        new ChannelInfo(
            2,
            1,
            InetAddress.getLoopbackAddress(),
            new InetSocketAddress("232.1.1.1", 4434),
            0,
            Workload.PACKET_SIZE,
            windowSymbols > 0 ? windowSymbols : (int) (windowBytes / symbolSize),
            auth,
            signer.algorithm(),
            signer.signatureLength(),
            new Secret(signer.publicKey()));
    return new SourceSettings(
        info,
        AeadSuite.AES_128_GCM,
        signer,
        BITS_PER_SECOND,
        false,
        false,
        30 * Time.SECOND,
        SourceSettings.AEAD_PACKET_LIMIT,
        Workers.INLINE);
  }
}
