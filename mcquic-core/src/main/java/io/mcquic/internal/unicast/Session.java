package io.mcquic.internal.unicast;

import io.mcquic.internal.kwik.core.QuicConstants.TransportErrorCode;
import io.mcquic.internal.kwik.core.cid.ConnectionIdManager;
import io.mcquic.internal.kwik.core.common.EncryptionLevel;
import io.mcquic.internal.kwik.core.frame.ConnectionCloseFrame;
import io.mcquic.internal.kwik.core.frame.PingFrame;
import io.mcquic.internal.kwik.core.frame.QuicFrame;
import io.mcquic.internal.kwik.core.impl.QuicConnectionImpl;
import io.mcquic.internal.kwik.core.impl.TransportError;
import io.mcquic.internal.kwik.core.packet.FramesCheckFilter;
import io.mcquic.internal.kwik.core.packet.PacketFilter;
import io.mcquic.internal.kwik.core.packet.PacketMetaData;
import io.mcquic.internal.kwik.core.packet.QuicPacket;
import io.mcquic.internal.kwik.core.packet.ShortHeaderPacket;
import io.mcquic.internal.unicast.seam.KwikLog;
import io.mcquic.internal.unicast.stream.Streams;
import io.mcquic.internal.unicast.transport.FrameSource;
import io.mcquic.internal.unicast.transport.KwikSender;
import io.mcquic.internal.unicast.transport.Recovery;
import io.mcquic.internal.unicast.transport.Rtt;
import io.mcquic.internal.unicast.transport.Transmitter;
import java.net.InetSocketAddress;
import java.nio.ByteBuffer;
import java.time.Instant;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * Drives one kwik connection on the event loop, from its first packet to its end.
 *
 * <p>Calls only queue work. {@link #serve} sends, closes and sets the one timer, so a handler may
 * call back into its connection at any point, and is never told of an end in the middle of a call.
 */
final class Session implements FrameSource {
  /** The server or client that a session belongs to. */
  interface Owner {
    ConnectionHandler onEstablished(Connection connection);

    /** The connection is over, whether or not it was ever established. */
    void onEnded(Session session, CloseReason reason);

    /** The session needs no more datagrams. */
    void onGone(Session session);
  }

  /** kwik passes this along, but the parts of it that we keep read nothing from it. */
  private static final PacketMetaData NO_METADATA = new PacketMetaData(Instant.EPOCH, null, 0);

  private final Port port;
  private final Owner owner;
  private final InetSocketAddress peer;
  private final QuicConnectionImpl kwik;
  private final KwikSender sender;
  private final Recovery recovery;
  private final Transmitter transmitter;
  private final FrameDispatch dispatch;
  private final PacketFilter checkFrames = new FramesCheckFilter((packet, metaData) -> {});
  private final Alarm alarm;

  private @Nullable Agreement agreement;
  private @Nullable Link link;
  private @Nullable Runnable pendingClose;
  private @Nullable ConnectionCloseFrame peerClose;
  private boolean heardFromPeer;
  private boolean failed;
  private boolean ended;
  private boolean gone;
  private long lastReceived;

  /** The end of the handshake's time, of the idle timeout or of the closing period. */
  private long expiry;

  Session(
      Port port,
      Owner owner,
      InetSocketAddress peer,
      QuicConnectionImpl kwik,
      KwikSender sender,
      ConnectionIdManager ids,
      long handshakeNanos) {
    this.port = port;
    this.owner = owner;
    this.peer = peer;
    this.kwik = kwik;
    this.sender = sender;
    recovery = new Recovery(sender);
    transmitter =
        new Transmitter(
            sender,
            recovery,
            this,
            (datagram, length) -> port.send(datagram, length, peer),
            port.packetsPerKey);
    dispatch = new FrameDispatch(this, kwik, recovery, ids);
    alarm = new Alarm(port, this::wake);
    expiry = port.now() + handshakeNanos;
  }

  InetSocketAddress peer() {
    return peer;
  }

  Rtt rtt() {
    return recovery.rtt();
  }

  long lastReceived() {
    return lastReceived;
  }

  long lastReceivedNanoTime() {
    return port.toNanoTime(lastReceived);
  }

  /** Whether any packet of the peer could be decrypted. */
  boolean heardFromPeer() {
    return heardFromPeer;
  }

  @Nullable Agreement agreement() {
    return agreement;
  }

  /** Null until the handshake is complete. */
  @Nullable Link link() {
    return link;
  }

  boolean isOpen() {
    return pendingClose == null && !sender.isStopped();
  }

  /** Returns false if the datagram was junk. */
  boolean receive(PacketReader reader, ByteBuffer datagram) {
    try {
      if (!reader.read(datagram)) {
        return false;
      }
      kwik.datagramProcessed();
      checkBacklog();
    } catch (TransportError e) {
      heardFromPeer = true;
      onViolation(e);
    } catch (RuntimeException | AssertionError e) {
      // kwik and agent15 answer much malformed input with unchecked exceptions.
      KwikLog.INSTANCE.error("Cannot process a packet", e);
      onViolation(new TransportError(TransportErrorCode.PROTOCOL_VIOLATION, "malformed packet"));
    }
    wake();
    if (recovery.unacknowledged() >= Port.BATCH) {
      // In a long burst the sender should not have to wait for its end.
      serve();
      port.flush();
    }
    return true;
  }

  void onPacket(QuicPacket packet) throws TransportError {
    if (sender.isStopped()) {
      if (packet instanceof ShortHeaderPacket && peerClose == null && sender.closeFrame() != null) {
        kwik.handlePacketInClosingState(packet);
      }
      return;
    }
    if (packet.getPnSpace() != null) {
      long now = port.now();
      heardFromPeer = true;
      if (!recovery.onReceived(
          now, packet.getEncryptionLevel(), packet.getPacketNumber(), packet.isAckEliciting())) {
        return;
      }
      checkFrames.processPacket(packet, NO_METADATA);
      lastReceived = now;
      restartIdleTimeout();
    }
    packet.accept(kwik, NO_METADATA);
  }

  /** kwik calls back here once it has dealt with a packet's header. */
  void onFrames(QuicPacket packet) {
    dispatch.process(packet, NO_METADATA);
  }

  private void restartIdleTimeout() {
    if (link != null && agreement != null) {
      expiry =
          lastReceived + Math.max(agreement.idleTimeoutNanos(), 3 * recovery.probeTimeoutNanos());
    }
  }

  void onAgreement(Agreement agreement) {
    this.agreement = agreement;
  }

  void onHandshakeComplete() {
    link = new Link(this, kwik.getRole(), Objects.requireNonNull(agreement));
    restartIdleTimeout();
    link.start(owner::onEstablished);
  }

  void onPeerClose(ConnectionCloseFrame frame) {
    peerClose = frame;
  }

  void sendReliably(QuicFrame frame) {
    if (isOpen()) {
      sender.sendReliably(frame);
      checkBacklog();
      wake();
    }
  }

  void sendOnce(QuicFrame frame) {
    if (isOpen()) {
      sender.send(frame, EncryptionLevel.App);
      wake();
    }
  }

  void ping() {
    // A frame that already waits will elicit an acknowledgement just as well.
    if (sender.backlogBytes() == 0) {
      sendOnce(new PingFrame());
    }
  }

  private void checkBacklog() {
    if (sender.backlogBytes() > Limits.BACKLOG_BYTES || recovery.isOverrun()) {
      onLimit(TransportErrorCode.INTERNAL_ERROR, "too many frames are waiting to be sent");
    }
  }

  void close(long applicationCode, String reason) {
    closeLater(() -> kwik.close(applicationCode, reason));
  }

  void close(TransportErrorCode code, String reason) {
    failed |= isOpen() && code != TransportErrorCode.NO_ERROR;
    closeLater(() -> kwik.close(code, reason));
  }

  void onViolation(TransportError error) {
    if (isOpen()) {
      port.protocolViolations.incrementAndGet();
      close(error.getTransportErrorCode(), String.valueOf(error.getMessage()));
    }
  }

  void onLimit(TransportErrorCode code, String reason) {
    if (isOpen()) {
      port.limitViolations.incrementAndGet();
      close(code, reason);
    }
  }

  private void closeLater(Runnable close) {
    if (isOpen()) {
      pendingClose = close;
      wake();
    }
  }

  void wake() {
    if (!gone) {
      port.wake(this);
    }
  }

  /** For any thread. Returns false if the loop has been shut down. */
  boolean execute(Runnable task) {
    return port.execute(
        () -> {
          task.run();
          wake();
        });
  }

  /** Does all that is due, and sets the timer for what will be. */
  void serve() {
    if (gone) {
      return;
    }
    try {
      long now = port.now();
      if (now >= expiry) {
        abandon(
            CloseReasons.timeout(
                link == null
                    ? "the handshake timed out"
                    : "the peer has been silent for too long"));
        return;
      }
      recovery.onTime(now);
      transmit(now);
      if (sender.isStopped() && !ended) {
        onStopped(now);
      }
      if (!gone) {
        alarm.ringBy(Math.min(expiry, Math.min(recovery.deadline(), transmitter.nextSendTime())));
      }
    } catch (RuntimeException | Error e) {
      // Other connections are served by the same task.
      KwikLog.INSTANCE.fault("Dropping the connection with " + peer, e);
      abandon(CloseReasons.local("internal error: " + e));
    }
  }

  private void transmit(long now) {
    if (link != null) {
      link.wakeReaders();
    }
    // What is queued goes ahead of an orderly close. After an error nothing more is acknowledged.
    if (!failed) {
      transmitter.transmit(now, Port.BATCH, port.scratch);
    }
    if (transmitter.keysExhausted()) {
      onLimit(TransportErrorCode.AEAD_LIMIT_REACHED, "the keys could not be updated in time");
    }
    if (pendingClose != null && !sender.isStopped()) {
      pendingClose.run();
      failed = false;
      transmitter.transmit(now, Port.BATCH, port.scratch);
    }
  }

  private void onStopped(long now) {
    CloseReason reason =
        peerClose != null
            ? CloseReasons.of(peerClose, true)
            : CloseReasons.of(Objects.requireNonNull(sender.closeFrame()), false);
    if (peerClose == null && pendingClose == null) {
      // kwik has found a violation by itself.
      port.protocolViolations.incrementAndGet();
    }
    if (peerClose != null || link == null) {
      abandon(reason);
    } else {
      expiry = now + Limits.CLOSING_NANOS;
      end(reason);
    }
  }

  /** Closes without a closing period, and so says it twice. The caller flushes. */
  void shutDown(String reason) {
    close(TransportErrorCode.NO_ERROR, reason);
    serve();
    ConnectionCloseFrame frame = sender.closeFrame();
    if (!gone && frame != null) {
      sender.send(frame, EncryptionLevel.App);
      serve();
    }
    abandon(CloseReasons.local(reason));
  }

  /** Ends without another packet. */
  void abandon(CloseReason reason) {
    if (!gone) {
      gone = true;
      sender.stop();
      alarm.cancel();
      owner.onGone(this);
      end(reason);
    }
  }

  private void end(CloseReason reason) {
    if (!ended) {
      ended = true;
      owner.onEnded(this, reason);
      if (link != null) {
        link.onEnded(reason);
      }
    }
  }

  @Override
  public boolean hasData() {
    return link != null && link.hasData();
  }

  @Override
  public @Nullable QuicFrame next(int maxBytes) {
    return link == null ? null : link.next(maxBytes);
  }

  @Override
  public boolean stillWanted(QuicFrame frame) {
    return Streams.stillWanted(frame);
  }
}
