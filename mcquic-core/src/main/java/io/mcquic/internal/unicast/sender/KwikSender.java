package io.mcquic.internal.unicast.sender;

import io.mcquic.internal.kwik.core.common.EncryptionLevel;
import io.mcquic.internal.kwik.core.common.PnSpace;
import io.mcquic.internal.kwik.core.crypto.Aead;
import io.mcquic.internal.kwik.core.crypto.ConnectionSecrets;
import io.mcquic.internal.kwik.core.crypto.MissingKeysException;
import io.mcquic.internal.kwik.core.frame.ConnectionCloseFrame;
import io.mcquic.internal.kwik.core.frame.QuicFrame;
import io.mcquic.internal.kwik.core.impl.QuicConnectionImpl;
import io.mcquic.internal.kwik.core.impl.Version;
import io.mcquic.internal.kwik.core.impl.VersionHolder;
import io.mcquic.internal.kwik.core.log.Logger;
import io.mcquic.internal.kwik.core.send.Sender;
import io.mcquic.internal.unicast.path.MtuDiscovery;
import java.net.InetSocketAddress;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * Stands where kwik has its sender. It only records what kwik asks for; the {@link PacketAssembler}
 * acts on that when the event loop comes round.
 */
public final class KwikSender implements Sender {
  /** At three bytes a character, a reason still fits any packet. */
  private static final int MAX_REASON_CHARS = 300;

  final PacketNumberSpace initial = new PacketNumberSpace(EncryptionLevel.Initial);
  final PacketNumberSpace handshake = new PacketNumberSpace(EncryptionLevel.Handshake);
  final PacketNumberSpace application = new PacketNumberSpace(EncryptionLevel.App);
  final List<PacketNumberSpace> spaces = List.of(initial, handshake, application);
  final QuicConnectionImpl connection;
  final MtuDiscovery mtu;

  long maxAckDelayNanos;

  byte @Nullable [] token;

  private @Nullable ConnectionSecrets secrets;
  private @Nullable ConnectionCloseFrame closeFrame;
  private boolean stopped;

  /** kwik passes what its own sender would need. */
  public KwikSender(
      VersionHolder version,
      int maxDatagramBytes,
      @Nullable Object socket,
      InetSocketAddress peer,
      QuicConnectionImpl connection,
      String id,
      @Nullable Integer initialRtt,
      Logger log) {
    this.connection = connection;
    mtu = new MtuDiscovery(peer.getAddress());
  }

  PacketNumberSpace space(EncryptionLevel level) {
    return switch (level) {
      case Initial -> initial;
      case Handshake -> handshake;
      case ZeroRTT, App -> application;
    };
  }

  /** Our keys of a level, or null before and after their time. */
  @Nullable Aead keys(EncryptionLevel level) {
    try {
      return Objects.requireNonNull(secrets).getOwnAead(level);
    } catch (MissingKeysException e) {
      return null;
    }
  }

  public boolean isDiscarded(EncryptionLevel level) {
    return space(level).discarded;
  }

  /** Whether kwik has begun to close the connection. */
  public boolean isStopped() {
    return stopped;
  }

  /** The CONNECTION_CLOSE that kwik has sent, if any. */
  public @Nullable ConnectionCloseFrame closeFrame() {
    return closeFrame;
  }

  /** Roughly the memory held by control frames that wait to be sent. */
  public long backlogBytes() {
    return application.controlBytes();
  }

  /** Sends a 1-RTT frame until it is acknowledged. */
  public void sendReliably(QuicFrame frame) {
    if (!stopped) {
      application.add(frame, this::sendReliably);
    }
  }

  public void send(QuicFrame frame, EncryptionLevel level) {
    send(frame, level, NO_RETRANSMIT);
  }

  @Override
  public void send(QuicFrame frame, EncryptionLevel level, Consumer<QuicFrame> onLost) {
    if (frame instanceof ConnectionCloseFrame close) {
      String reason = close.getReasonPhrase();
      closeFrame =
          new ConnectionCloseFrame(
              Version.QUIC_version_1,
              close.getErrorCode(),
              close.getFrameType() == 0x1c,
              reason.substring(0, Math.min(reason.length(), MAX_REASON_CHARS)));
      space(level).add(closeFrame, onLost);
    } else if (!stopped) {
      space(level).add(frame, onLost);
    }
  }

  @Override
  public void send(
      Function<Integer, QuicFrame> cutter,
      int minimumBytes,
      EncryptionLevel level,
      Consumer<QuicFrame> onLost) {
    if (!stopped && !isDiscarded(level)) {
      space(level).crypto.add(new PacketNumberSpace.Cutter(cutter, onLost));
    }
  }

  public void start(ConnectionSecrets secrets) {
    this.secrets = secrets;
  }

  public void stop() {
    stopped = true;
    spaces.forEach(PacketNumberSpace::clear);
  }

  public void discard(PnSpace id, String reason) {
    PacketNumberSpace space = space(id.relatedEncryptionLevel());
    space.clear();
    space.discarded = true;
  }

  /** After a Retry. */
  public void resetRecovery(PnSpace id) {
    space(id.relatedEncryptionLevel()).clear();
  }

  public void setInitialToken(byte[] token) {
    this.token = token;
  }

  public void setReceiverMaxAckDelay(int millis) {
    maxAckDelayNanos = TimeUnit.MILLISECONDS.toNanos(millis);
  }

  public void registerMaxUdpPayloadSize(int bytes) {
    mtu.limit(bytes);
  }

  /** Every turn of the loop ends with a flush anyway. */
  @Override
  public void flush() {}

  public void packetProcessed(boolean more) {}
}
