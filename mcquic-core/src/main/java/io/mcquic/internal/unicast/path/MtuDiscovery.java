package io.mcquic.internal.unicast.path;

import static io.mcquic.internal.unicast.TransportLimits.MIN_DATAGRAM_BYTES;

import java.net.Inet6Address;
import java.net.InetAddress;

/**
 * Finds the largest datagram that a path carries (RFC 8899; RFC 9000, section 14.3). It starts from
 * 1,200 bytes, tries what Ethernet carries, and halves the gap if that fails.
 */
public final class MtuDiscovery {
  private static final int ETHERNET_IPV4 = 1472;
  private static final int ETHERNET_IPV6 = 1452;
  private static final int PRECISION = 16;

  /** So many lost packets of a size, and none that arrives, show that it is too large. */
  private static final int MAX_LOSSES = 3;

  private static final long SEARCH_AGAIN_NANOS = 600_000_000_000L;

  private int peerLimit = Integer.MAX_VALUE;
  private int ethernet;
  private int size;

  /** The largest size that has not failed. */
  private int upper;

  private int candidate;
  private int probeLosses;
  private long probeNumber = -1;
  private long searchAgainAt;

  /** Only losses of large packets beyond this number are suspect. */
  private long largeAcked;

  private int largeLosses;

  public MtuDiscovery(InetAddress peer) {
    restart(peer, 0);
  }

  /** Starts afresh on another path, whose packets start at a number. */
  public void restart(InetAddress peer, long nextNumber) {
    ethernet = peer instanceof Inet6Address ? ETHERNET_IPV6 : ETHERNET_IPV4;
    fallBack(nextNumber);
  }

  private void fallBack(long nextNumber) {
    size = MIN_DATAGRAM_BYTES;
    largeAcked = nextNumber - 1;
    largeLosses = 0;
    startSearch();
  }

  private void startSearch() {
    upper = Math.min(ethernet, peerLimit);
    candidate = upper;
    probeLosses = 0;
    probeNumber = -1;
  }

  /** Takes the peer's max_udp_payload_size. */
  public void limit(int bytes) {
    peerLimit = bytes;
    startSearch();
  }

  /** The size that is known to get through. */
  public int size() {
    return size;
  }

  /** The size of the probe that is due, or 0. */
  public int probeSize(long now) {
    if (upper - size < PRECISION && now >= searchAgainAt) {
      startSearch();
    }
    return probeNumber < 0 && upper - size >= PRECISION ? candidate : 0;
  }

  public void onProbeSent(long now, long number) {
    probeNumber = number;
    searchAgainAt = now + SEARCH_AGAIN_NANOS;
  }

  public void onAcked(long number, int bytes) {
    if (number == probeNumber) {
      size = candidate;
      bisect();
    }
    if (bytes >= size && number > largeAcked) {
      largeAcked = number;
      largeLosses = 0;
    }
  }

  public void onLost(long number, int bytes, long nextNumber) {
    if (number == probeNumber) {
      probeNumber = -1;
      if (++probeLosses == MAX_LOSSES) {
        upper = candidate - 1;
        bisect();
      }
    } else if (bytes > MIN_DATAGRAM_BYTES && number > largeAcked && ++largeLosses == MAX_LOSSES) {
      // The path has become a black hole for this size.
      fallBack(nextNumber);
    }
  }

  private void bisect() {
    candidate = (size + upper + 1) / 2;
    probeLosses = 0;
    probeNumber = -1;
  }
}
