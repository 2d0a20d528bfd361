package io.mcquic.internal.unicast.connection;

import io.mcquic.internal.kwik.core.QuicConstants.TransportErrorCode;
import io.mcquic.internal.kwik.core.common.EncryptionLevel;
import io.mcquic.internal.kwik.core.frame.ConnectionCloseFrame;
import io.mcquic.internal.kwik.core.frame.PingFrame;
import io.mcquic.internal.kwik.core.frame.QuicFrame;
import io.mcquic.internal.kwik.core.impl.QuicConnectionImpl;
import io.mcquic.internal.kwik.core.impl.Role;
import io.mcquic.internal.kwik.core.impl.TransportError;
import io.mcquic.internal.kwik.core.packet.FramesCheckFilter;
import io.mcquic.internal.kwik.core.packet.PacketFilter;
import io.mcquic.internal.kwik.core.packet.PacketMetaData;
import io.mcquic.internal.kwik.core.packet.QuicPacket;
import io.mcquic.internal.kwik.core.packet.ShortHeaderPacket;
import io.mcquic.internal.unicast.CloseReason;
import io.mcquic.internal.unicast.Connection;
import io.mcquic.internal.unicast.ConnectionHandler;
import io.mcquic.internal.unicast.DatagramSink;
import io.mcquic.internal.unicast.TransportLimits;
import io.mcquic.internal.unicast.congestion.RttEstimator;
import io.mcquic.internal.unicast.packet.PacketReader;
import io.mcquic.internal.unicast.path.ConnectionIds;
import io.mcquic.internal.unicast.path.NetworkPath;
import io.mcquic.internal.unicast.path.PathValidator;
import io.mcquic.internal.unicast.seam.KwikLog;
import io.mcquic.internal.unicast.sender.FrameSource;
import io.mcquic.internal.unicast.sender.KwikSender;
import io.mcquic.internal.unicast.sender.LossRecovery;
import io.mcquic.internal.unicast.sender.PacketAssembler;
import io.mcquic.internal.unicast.stream.Streams;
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
public final class ConnectionDriver implements FrameSource, PathValidator.Listener {
  /** The server or client that a connection belongs to. */
  public interface Owner {
    ConnectionHandler onEstablished(ConnectionDriver driver, Connection connection);

    /** The connection is over, whether or not it was ever established. */
    void onEnded(ConnectionDriver driver, CloseReason reason);

    /** The driver needs no more datagrams. */
    void onGone(ConnectionDriver driver);
  }

  /** kwik passes this along, but the parts of it that we keep read nothing from it. */
  private static final PacketMetaData NO_METADATA = new PacketMetaData(Instant.EPOCH, null, 0);

  /** In a long burst the sender should not have to wait for its end. */
  private static final int ACK_EVERY = 32;

  private final ConnectionScheduler scheduler;
  private final Owner owner;
  private final PathValidator paths;
  private final ConnectionIds ids;
  private final QuicConnectionImpl kwik;
  private final KwikSender sender;
  private final LossRecovery recovery;
  private final PacketAssembler assembler;
  private final FrameDispatcher dispatch;
  private final PacketFilter checkFrames = new FramesCheckFilter((packet, metaData) -> {});
  private final ConnectionTimer timer;

  private @Nullable NegotiatedParameters negotiated;
  private @Nullable EstablishedConnection established;
  private @Nullable Runnable pendingClose;
  private @Nullable ConnectionCloseFrame peerClose;
  private boolean heardFromPeer;
  private boolean failed;
  private boolean ended;
  private boolean gone;
  private long lastReceived;

  /** The end of the handshake's time or of the closing period. */
  private long deadline;

  public ConnectionDriver(
      ConnectionScheduler scheduler,
      Owner owner,
      NetworkPath path,
      QuicConnectionImpl kwik,
      KwikSender sender,
      ConnectionIds ids,
      long handshakeNanos) {
    this.scheduler = scheduler;
    this.owner = owner;
    this.ids = ids;
    paths = new PathValidator(path, kwik.getRole() == Role.Client, this);
    this.kwik = kwik;
    this.sender = sender;
    recovery = new LossRecovery(sender);
    assembler =
        new PacketAssembler(
            sender, recovery, paths, this, scheduler::send, scheduler.packetsPerKey);
    dispatch = new FrameDispatcher(this, kwik, recovery, ids, paths);
    timer = new ConnectionTimer(scheduler, this::wake);
    deadline = scheduler.now() + handshakeNanos;
  }

  public InetSocketAddress peer() {
    return paths.remote();
  }

  NetworkPath validatedPath() {
    return paths.proven();
  }

  public RttEstimator rtt() {
    return recovery.rtt();
  }

  long lastReceived() {
    return lastReceived;
  }

  long lastReceivedNanoTime() {
    return scheduler.toNanoTime(lastReceived);
  }

  /** Whether any packet of the peer could be decrypted. */
  public boolean heardFromPeer() {
    return heardFromPeer;
  }

  @Nullable NegotiatedParameters negotiated() {
    return negotiated;
  }

  /** Null until the handshake is complete. */
  public @Nullable EstablishedConnection established() {
    return established;
  }

  public boolean isOpen() {
    return pendingClose == null && !sender.isStopped();
  }

  /** Returns false if the datagram was junk. */
  public boolean receive(
      PacketReader reader, ByteBuffer datagram, InetSocketAddress from, DatagramSink socket) {
    // An address stays as it is during the handshake (RFC 9000, section 9).
    if (established == null && !from.equals(peer())) {
      return false;
    }
    paths.onDatagram(from, socket, datagram.remaining());
    try {
      if (!reader.read(datagram)) {
        if (ids.isStatelessReset(datagram)) {
          abandon(CloseReasons.statelessReset());
        }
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
    if (recovery.unacknowledged() >= ACK_EVERY) {

      serve();
      scheduler.flush();
    }
    return true;
  }

  public void onPacket(QuicPacket packet) throws TransportError {
    if (sender.isStopped()) {
      if (packet instanceof ShortHeaderPacket && peerClose == null && sender.closeFrame() != null) {
        kwik.handlePacketInClosingState(packet);
      }
      return;
    }
    if (packet.getPnSpace() != null) {
      long now = scheduler.now();
      heardFromPeer = true;
      if (!recovery.onReceived(
          now, packet.getEncryptionLevel(), packet.getPacketNumber(), packet.isAckEliciting())) {
        return;
      }
      checkFrames.processPacket(packet, NO_METADATA);
      lastReceived = now;
      if (packet instanceof ShortHeaderPacket) {
        ids.onAddressedTo(packet.getDestinationConnectionId());
      }
      paths.onPacket(now, packet, recovery.probeTimeoutNanos());
    }
    packet.accept(kwik, NO_METADATA);
  }

  /** kwik calls back here once it has dealt with a packet's header. */
  public void onFrames(QuicPacket packet) {
    dispatch.process(packet, NO_METADATA);
  }

  private long expiry() {
    return established == null || negotiated == null || ended
        ? deadline
        : recovery.idleSince()
            + Math.max(negotiated.idleTimeoutNanos(), 3 * recovery.probeTimeoutNanos());
  }

  @Override
  public void onMigration() {
    ids.onMigration();
  }

  @Override
  public void onValidated(long now, boolean sameHost) {
    recovery.onPathValidated(now, peer().getAddress(), sameHost);
  }

  public void onNegotiated(NegotiatedParameters negotiated) {
    this.negotiated = negotiated;
  }

  public void onHandshakeComplete() {
    established =
        new EstablishedConnection(this, kwik.getRole(), Objects.requireNonNull(negotiated));

    established.start(connection -> owner.onEstablished(this, connection));
  }

  /** Whether the peer has closed the connection with this transport error. */
  public boolean wasClosedWith(TransportErrorCode code) {
    return peerClose != null && peerClose.getErrorCode() == code.value;
  }

  void onPeerClose(ConnectionCloseFrame frame) {
    peerClose = frame;
  }

  public void sendReliably(QuicFrame frame) {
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

  public void ping() {
    // A frame that already waits will elicit an acknowledgement just as well.
    if (sender.backlogBytes() == 0) {
      sendOnce(new PingFrame());
    }
  }

  private void checkBacklog() {
    if (sender.backlogBytes() > TransportLimits.BACKLOG_BYTES || recovery.isOverrun()) {
      onLimit(TransportErrorCode.INTERNAL_ERROR, "too many frames are waiting to be sent");
    }
  }

  public void close(long applicationCode, String reason) {
    closeLater(() -> kwik.close(applicationCode, reason));
  }

  public void close(TransportErrorCode code, String reason) {
    failed |= isOpen() && code != TransportErrorCode.NO_ERROR;
    closeLater(() -> kwik.close(code, reason));
  }

  void onViolation(TransportError error) {
    if (isOpen()) {
      scheduler.protocolViolations.incrementAndGet();
      close(error.getTransportErrorCode(), String.valueOf(error.getMessage()));
    }
  }

  void onLimit(TransportErrorCode code, String reason) {
    if (isOpen()) {
      scheduler.limitViolations.incrementAndGet();
      close(code, reason);
    }
  }

  private void closeLater(Runnable close) {
    if (isOpen()) {
      pendingClose = close;
      wake();
    }
  }

  public void wake() {
    if (!gone) {
      scheduler.wake(this);
    }
  }

  /** For any thread. Returns false if the loop has been shut down. */
  public boolean execute(Runnable task) {
    return scheduler.execute(
        () -> {
          task.run();
          wake();
        });
  }

  /** Does all that is due, and sets the timer for what will be. */
  public void serve() {
    if (gone) {
      return;
    }
    try {
      long now = scheduler.now();
      if (now >= expiry()) {
        abandon(
            CloseReasons.timeout(
                established == null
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
        long sending = Math.min(assembler.nextSendTime(), paths.deadline());
        timer.ringBy(Math.min(expiry(), Math.min(recovery.deadline(), sending)));
      }
    } catch (RuntimeException | Error e) {
      // Other connections are served by the same task.
      KwikLog.INSTANCE.fault("Dropping the connection with " + peer(), e);
      abandon(CloseReasons.local("internal error: " + e));
    }
  }

  private void transmit(long now) {
    if (established != null) {
      established.wakeReaders();
    }
    // What is queued goes ahead of an orderly close. After an error nothing more is acknowledged.
    if (!failed) {
      assembler.transmit(now, ConnectionScheduler.BATCH, scheduler.scratch);
    }
    if (assembler.keysExhausted()) {
      onLimit(TransportErrorCode.AEAD_LIMIT_REACHED, "the keys could not be updated in time");
    }
    if (pendingClose != null && !sender.isStopped()) {
      pendingClose.run();
      failed = false;
      assembler.transmit(now, ConnectionScheduler.BATCH, scheduler.scratch);
    }
  }

  private void onStopped(long now) {
    CloseReason reason =
        peerClose != null
            ? CloseReasons.of(peerClose, true)
            : CloseReasons.of(Objects.requireNonNull(sender.closeFrame()), false);
    if (peerClose == null && pendingClose == null) {
      // kwik has found a violation by itself.
      scheduler.protocolViolations.incrementAndGet();
    }
    if (peerClose != null || established == null) {
      abandon(reason);
    } else {
      deadline = now + TransportLimits.CLOSING_NANOS;
      end(reason);
    }
  }

  /** Closes without a closing period, and so says it twice. The caller flushes. */
  public void shutDown(String reason) {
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
  public void abandon(CloseReason reason) {
    if (!gone) {
      gone = true;
      sender.stop();
      timer.cancel();
      owner.onGone(this);
      end(reason);
    }
  }

  private void end(CloseReason reason) {
    if (!ended) {
      ended = true;
      owner.onEnded(this, reason);
      if (established != null) {
        established.onEnded(reason);
      }
    }
  }

  @Override
  public boolean hasData() {
    return established != null && established.hasData();
  }

  @Override
  public @Nullable QuicFrame next(int maxBytes) {
    return established == null ? null : established.next(maxBytes);
  }

  @Override
  public boolean stillWanted(QuicFrame frame) {
    return Streams.stillWanted(frame);
  }
}
