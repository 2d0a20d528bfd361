package io.mcquic.internal.unicast.path;

import io.mcquic.internal.kwik.core.QuicConstants.TransportErrorCode;
import io.mcquic.internal.kwik.core.common.EncryptionLevel;
import io.mcquic.internal.kwik.core.frame.NewConnectionIdFrame;
import io.mcquic.internal.kwik.core.frame.QuicFrame;
import io.mcquic.internal.kwik.core.frame.RetireConnectionIdFrame;
import io.mcquic.internal.kwik.core.impl.TransportError;
import io.mcquic.internal.kwik.core.log.Logger;
import io.mcquic.internal.kwik.core.send.Sender;
import io.mcquic.internal.kwik.core.server.ServerConnectionRegistry;
import io.mcquic.internal.unicast.TransportLimits;
import io.mcquic.internal.unicast.frame.EncodedFrame;
import io.mcquic.internal.wire.WireWriter;
import java.nio.ByteBuffer;
import java.security.MessageDigest;
import java.security.SecureRandom;
import java.util.Arrays;
import java.util.HashMap;
import java.util.Map;
import java.util.TreeMap;
import java.util.function.BiConsumer;
import org.jspecify.annotations.Nullable;

/**
 * The connection IDs of both sides (RFC 9000, section 5.1), in the place of kwik's manager. It
 * holds only those in force, so they may change without end.
 */
public final class ConnectionIds {
  /** Leads datagrams to the connection. */
  public interface Router {
    /** Returns the ID's stateless reset token. */
    byte[] add(byte[] id);

    void remove(byte[] id);
  }

  public static final int RESET_TOKEN_BYTES = 16;

  private static final int MIN_RESET_BYTES = 5 + RESET_TOKEN_BYTES;
  private static final int MAX_OWN_IDS = 4;

  /** A peer must acknowledge the changes that it causes (section 5.1.2). */
  private static final int MAX_UNACKNOWLEDGED_FRAMES = 64;

  private static final int NEW_CONNECTION_ID = 0x18;
  private static final int RETIRE_CONNECTION_ID = 0x19;
  private static final SecureRandom RANDOM = new SecureRandom();

  /** A client has its socket to itself, and sends no stateless reset. */
  private static final Router UNROUTED =
      new Router() {
        @Override
        public byte[] add(byte[] id) {
          return random(RESET_TOKEN_BYTES);
        }

        @Override
        public void remove(byte[] id) {}
      };

  @SuppressWarnings("ArrayRecordComponent")
  private record PeerId(byte[] id, byte @Nullable [] resetToken) {}

  private final Sender sender;
  private final int peerIdLimit;
  private final byte[] firstOwn = random(TransportLimits.CONNECTION_ID_BYTES);
  private final byte[] firstPeer;
  private final byte[] originalDestination;
  private final Map<Long, byte[]> own = new HashMap<>(4);

  /** Never empty. We use the lowest, so all below it are retired. */
  private final TreeMap<Long, PeerId> peer = new TreeMap<>();

  private Router router = UNROUTED;
  private byte @Nullable [] retrySource;
  private byte[] addressedTo = firstOwn;
  private boolean addressedAnew;
  private long issued = 1;
  private long retireBelow;
  private int ownIdLimit = 2;
  private int unacknowledged;

  /** For a server. kwik passes what its own manager would need. */
  public ConnectionIds(
      byte[] clientId,
      byte[] originalDestination,
      int length,
      int peerIdLimit,
      @Nullable ServerConnectionRegistry registry,
      Sender sender,
      BiConsumer<Integer, String> close,
      Logger log) {
    this(clientId, originalDestination, peerIdLimit, sender);
  }

  /** For a client. */
  public ConnectionIds(
      Integer length,
      int peerIdLimit,
      Sender sender,
      BiConsumer<Integer, String> close,
      Logger log) {
    this(null, random(TransportLimits.CONNECTION_ID_BYTES), peerIdLimit, sender);
  }

  private ConnectionIds(
      byte @Nullable [] peerId, byte[] originalDestination, int peerIdLimit, Sender sender) {
    this.sender = sender;
    this.peerIdLimit = peerIdLimit;
    this.originalDestination = originalDestination;
    firstPeer = peerId == null ? originalDestination : peerId;
    own.put(0L, firstOwn);
    peer.put(0L, new PeerId(firstPeer, null));
  }

  /** Unpredictable bytes. */
  public static byte[] random(int length) {
    byte[] bytes = new byte[length];
    RANDOM.nextBytes(bytes);
    return bytes;
  }

  /** Returns the reset token of our first ID. */
  public byte[] routeBy(Router newRouter) {
    router = newRouter;
    return router.add(firstOwn);
  }

  /** How many IDs we have given out. */
  public long issued() {
    return issued;
  }

  public void onNewId(NewConnectionIdFrame frame) throws TransportError {
    long sequence = frame.getSequenceNr();
    PeerId known = peer.get(sequence);
    if (frame.getRetirePriorTo() > sequence) {
      throw new TransportError(
          TransportErrorCode.FRAME_ENCODING_ERROR, "a connection ID that retires itself");
    }
    if (getCurrentPeerConnectionId().length == 0
        || (known != null && !Arrays.equals(known.id(), frame.getConnectionId()))) {
      throw new TransportError(
          TransportErrorCode.PROTOCOL_VIOLATION, "a connection ID that contradicts an earlier one");
    }
    peer.putIfAbsent(sequence, new PeerId(frame.getConnectionId(), frame.getStatelessResetToken()));
    retire(frame.getRetirePriorTo());
    requireLimits();
  }

  private void retire(long below) {
    retireBelow = Math.max(retireBelow, below);
    while (peer.firstKey() < retireBelow) {
      send(new WireWriter(9).u8(RETIRE_CONNECTION_ID).varint(peer.pollFirstEntry().getKey()));
    }
  }

  public void onRetired(RetireConnectionIdFrame frame, byte[] packetDestination)
      throws TransportError {
    long sequence = frame.getSequenceNr();
    if (sequence >= issued || Arrays.equals(own.get(sequence), packetDestination)) {
      throw new TransportError(
          TransportErrorCode.PROTOCOL_VIOLATION,
          "retired a connection ID that is unknown or in use");
    }
    byte[] id = own.remove(sequence);
    if (id != null) {
      router.remove(id);
      issue();
      requireLimits();
    }
  }

  private void requireLimits() throws TransportError {
    if (peer.size() > peerIdLimit || unacknowledged > MAX_UNACKNOWLEDGED_FRAMES) {
      throw new TransportError(
          TransportErrorCode.CONNECTION_ID_LIMIT_ERROR, "too many connection IDs at once");
    }
  }

  private void issue() {
    byte[] id = random(TransportLimits.CONNECTION_ID_BYTES);
    own.put(issued, id);
    send(
        new WireWriter(64)
            .u8(NEW_CONNECTION_ID)
            .varint(issued++)
            .varint(0)
            .bytes(id)
            .raw(router.add(id), 0, RESET_TOKEN_BYTES));
  }

  private void send(WireWriter frame) {
    unacknowledged++;
    resend(new EncodedFrame(frame.toArray(), () -> unacknowledged--));
  }

  private void resend(QuicFrame frame) {
    sender.send(frame, EncryptionLevel.App, this::resend);
  }

  /** A peer that moves with a fresh ID does not want its paths linked (section 9.5). */
  public void onMigration() {
    if (addressedAnew && peer.size() > 1) {
      retire(peer.firstKey() + 1);
    }
    addressedAnew = false;
  }

  /** Notes which of our IDs a 1-RTT packet bears. */
  public void onAddressedTo(byte[] id) {
    if (!Arrays.equals(id, addressedTo)) {
      addressedTo = id;
      addressedAnew = true;
    }
  }

  /** Whether a datagram ends with the reset token of the ID that we use (section 10.3.1). */
  public boolean isStatelessReset(ByteBuffer datagram) {
    byte[] token = peer.firstEntry().getValue().resetToken();
    if (token == null || datagram.remaining() < MIN_RESET_BYTES) {
      return false;
    }
    byte[] tail = new byte[RESET_TOKEN_BYTES];
    datagram.get(datagram.limit() - tail.length, tail);
    return MessageDigest.isEqual(token, tail);
  }

  // The rest is what kwik calls, by its names.

  public void handshakeFinished() {
    while (own.size() < ownIdLimit) {
      issue();
    }
  }

  public void registerPeerCidLimit(int limit) {
    ownIdLimit = Math.min(limit, MAX_OWN_IDS);
  }

  public byte[] getInitialConnectionId() {
    return firstOwn;
  }

  public byte[] getCurrentConnectionId() {
    return firstOwn;
  }

  public byte[] getOriginalDestinationConnectionId() {
    return originalDestination;
  }

  public byte[] getCurrentPeerConnectionId() {
    return peer.firstEntry().getValue().id();
  }

  public boolean validateInitialPeerConnectionId(byte[] id) {
    return Arrays.equals(id, firstPeer);
  }

  public void registerInitialPeerCid(byte[] id) {
    peer.put(0L, new PeerId(id, null));
  }

  public void setInitialStatelessResetToken(byte @Nullable [] token) {
    peer.put(0L, new PeerId(getCurrentPeerConnectionId(), token));
  }

  public void registerRetrySourceConnectionId(byte[] id) {
    retrySource = id;
  }

  public boolean validateRetrySourceConnectionId(byte[] id) {
    return Arrays.equals(id, retrySource);
  }
}
