package io.mcquic.internal.unicast.path;

import static io.mcquic.internal.unicast.TransportLimits.MIN_DATAGRAM_BYTES;

import io.mcquic.internal.kwik.core.frame.NewConnectionIdFrame;
import io.mcquic.internal.kwik.core.frame.Padding;
import io.mcquic.internal.kwik.core.frame.PathChallengeFrame;
import io.mcquic.internal.kwik.core.frame.PathResponseFrame;
import io.mcquic.internal.kwik.core.frame.QuicFrame;
import io.mcquic.internal.kwik.core.impl.Version;
import io.mcquic.internal.kwik.core.packet.HandshakePacket;
import io.mcquic.internal.kwik.core.packet.QuicPacket;
import io.mcquic.internal.kwik.core.packet.ShortHeaderPacket;
import io.mcquic.internal.unicast.DatagramSink;
import java.net.InetSocketAddress;
import java.security.MessageDigest;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.List;
import java.util.Queue;
import org.jspecify.annotations.Nullable;

/**
 * Knows where a connection's packets go. It follows a client to a new address, and checks that the
 * client is really there (RFC 9000, sections 8.2 and 9).
 */
public final class PathValidator {
  /** The connection. */
  public interface Listener {
    /** Packets go to another address from now on. */
    void onMigration();

    /** Data may flow to that address. With the same host, only the port has changed. */
    void onValidated(long now, boolean sameHost);
  }

  /** A frame for a datagram of its own, on a certain path. */
  public record Probe(NetworkPath path, QuicFrame frame, boolean padded) {}

  @SuppressWarnings("ArrayRecordComponent")
  private record Challenge(byte[] data, boolean padded) {}

  private static final Version VERSION = Version.QUIC_version_1;
  private static final int CHALLENGE_BYTES = 8;

  /** An unpadded probe with the longest header. */
  private static final int PROBE_BYTES = 1 + 20 + 4 + 1 + CHALLENGE_BYTES + 16;

  /** A peer that sends more challenges at once gets answers to the newest. */
  private static final int MAX_WAITING_PROBES = 4;

  private static final long FIRST_REPEAT_NANOS = 100_000_000;
  private static final long MIN_PATIENCE_NANOS = 3_000_000_000L;

  private final boolean client;
  private final Listener listener;
  private final Queue<Probe> probes = new ArrayDeque<>(0);
  private final List<Challenge> challenges = new ArrayList<>(0);
  private NetworkPath current;

  /** Where the peer was last known to be: the current path, unless that is being validated. */
  private NetworkPath proven;

  private NetworkPath arrival;
  private DatagramSink arrivalSocket;
  private int arrivalBytes;
  private long largestNonProbing = -1;
  private long challengeAt = Long.MAX_VALUE;
  private long giveUpAt = Long.MAX_VALUE;

  public PathValidator(NetworkPath first, boolean client, Listener listener) {
    this.client = client;
    this.listener = listener;
    current = first;
    proven = first;
    arrival = first;
    arrivalSocket = first.socket;
  }

  public NetworkPath current() {
    return current;
  }

  public NetworkPath proven() {
    return proven;
  }

  /** The peer's address, which a forged packet cannot change. */
  public InetSocketAddress remote() {
    return proven.remote();
  }

  /** Notes the origin of the packets that follow. */
  public void onDatagram(InetSocketAddress from, DatagramSink socket, int bytes) {
    if (from.equals(current.remote())) {
      arrival = current;
    } else {
      arrival = from.equals(proven.remote()) ? proven : new NetworkPath(from, socket, false);
    }
    arrival.bytesReceived += bytes;
    arrivalSocket = socket;
    arrivalBytes = bytes;
  }

  /** Takes an authentic packet that is no duplicate. */
  public void onPacket(long now, QuicPacket packet, long probeTimeoutNanos) {
    arrival.socket = arrivalSocket;
    if (packet instanceof HandshakePacket) {
      arrival.validated |= arrival == proven;
    } else if (packet instanceof ShortHeaderPacket
        && packet.getPacketNumber() > largestNonProbing
        && !isProbing(packet)) {
      largestNonProbing = packet.getPacketNumber();
      if (arrival != current) {
        migrate(now, probeTimeoutNanos);
      }
    }
  }

  private static boolean isProbing(QuicPacket packet) {
    for (QuicFrame frame : packet.getFrames()) {
      if (!(frame instanceof PathChallengeFrame
          || frame instanceof PathResponseFrame
          || frame instanceof NewConnectionIdFrame
          || frame instanceof Padding)) {
        return false;
      }
    }
    return true;
  }

  private void migrate(long now, long probeTimeoutNanos) {
    if (arrival == proven) {
      revert(now);
      return;
    }
    if (current == proven) {
      // If somebody has only copied the packet, the peer's answer brings us back (section 9.3.3).
      enqueue(proven, new PathChallengeFrame(VERSION, ConnectionIds.random(CHALLENGE_BYTES)));
    }
    current = arrival;
    challenges.clear();
    challengeAt = now;
    giveUpAt = now + Math.max(MIN_PATIENCE_NANOS, 3 * probeTimeoutNanos);
    listener.onMigration();
  }

  private void revert(long now) {
    current = proven;
    endValidation();
    listener.onValidated(now, true);
  }

  private void endValidation() {
    challenges.clear();
    challengeAt = Long.MAX_VALUE;
    giveUpAt = Long.MAX_VALUE;
  }

  public void onChallenge(PathChallengeFrame challenge) {
    enqueue(arrival, new PathResponseFrame(VERSION, challenge.getData()));
  }

  /** These ignore congestion control, so a server pads them only in answer to a large datagram. */
  private void enqueue(NetworkPath path, QuicFrame frame) {
    if (probes.size() == MAX_WAITING_PROBES) {
      probes.remove();
    }
    boolean padded = client || NetworkPath.AMPLIFICATION * arrivalBytes >= MIN_DATAGRAM_BYTES;
    arrivalBytes = 0;
    probes.add(new Probe(path, frame, padded));
  }

  public void onResponse(long now, PathResponseFrame response) {
    Challenge answered =
        challenges.stream()
            .filter(sent -> MessageDigest.isEqual(sent.data(), response.getData()))
            .findAny()
            .orElse(null);
    if (answered == null) {
      return;
    }
    if (answered.padded()) {
      endValidation();
    } else {
      // It remains to be shown that the path carries datagrams of the full size.
      challenges.clear();
      challengeAt = now;
    }
    if (!current.validated) {
      boolean sameHost = current.remote().getAddress().equals(proven.remote().getAddress());
      current.validated = true;
      proven = current;
      listener.onValidated(now, sameHost);
    }
  }

  /** When {@link #poll} has something to do, unless a datagram arrives first. */
  public long deadline() {
    return current.allowance() < PROBE_BYTES ? giveUpAt : Math.min(challengeAt, giveUpAt);
  }

  /** The next probe to send, if any. */
  public @Nullable Probe poll(long now) {
    if (now >= giveUpAt) {
      revert(now);
    }
    if (now >= challengeAt && current.allowance() >= PROBE_BYTES) {
      byte[] data = ConnectionIds.random(CHALLENGE_BYTES);
      boolean padded = current.allowance() >= MIN_DATAGRAM_BYTES;
      challengeAt = now + (FIRST_REPEAT_NANOS << challenges.size());
      challenges.add(new Challenge(data, padded));
      return new Probe(current, new PathChallengeFrame(VERSION, data), padded);
    }
    for (Probe probe = probes.poll(); probe != null; probe = probes.poll()) {
      if (probe.path().allowance() >= (probe.padded() ? MIN_DATAGRAM_BYTES : PROBE_BYTES)) {
        return probe;
      }
    }
    return null;
  }
}
