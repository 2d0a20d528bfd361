package io.mcquic.internal.net;

import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.NetworkInterface;
import java.nio.ByteBuffer;
import java.util.List;
import java.util.concurrent.Future;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * The way out to a multicast group, which outlives its socket. For its loop's thread only.
 *
 * <p>While the system refuses the socket or its datagrams, they are dropped, and the interface is
 * looked up and a new socket opened twice a second. The listener hears of an outage once. A
 * datagram that is too large for the interface is dropped without a word.
 */
public final class GroupSender {
  private static final long RETRY_NS = TimeUnit.MILLISECONDS.toNanos(500);

  /** Failures that lie closer together are one outage. */
  private static final long OUTAGE_GAP_NS = TimeUnit.SECONDS.toNanos(3);

  /** A member's word of an outage may have to wait for its end, and then for a retransmission. */
  private static final long BLAME_NS = TimeUnit.SECONDS.toNanos(10);

  /** A crowd of members that fall back together shares one look at the host. */
  private record Survey(
      long atNs, Routes routes, List<InetAddress> ownAddresses, @Nullable String obstacle) {}

  private final Loop loop;
  private final InetAddress group;
  private final InetAddress source;
  private final int ttl;
  private final int bufferBytes;
  private final Consumer<IOException> onOutage;
  private final Runnable onWritable;
  private NetworkInterface nif;
  private @Nullable UdpSocket socket;
  private @Nullable Future<?> retry;
  private @Nullable String outage;
  private long failedAtNs;
  private @Nullable Survey survey;

  /** The source is an address of the interface. If it moves to another, the sending follows it. */
  public GroupSender(
      Loop loop,
      InetAddress group,
      InetAddress source,
      NetworkInterface nif,
      int ttl,
      int bufferBytes,
      Consumer<IOException> onOutage,
      Runnable onWritable) {
    this.loop = loop;
    this.group = group;
    this.source = source;
    this.nif = nif;
    this.ttl = ttl;
    this.bufferBytes = bufferBytes;
    this.onOutage = onOutage;
    this.onWritable = onWritable;
    open();
  }

  /** As {@link UdpSocket#send}, to a port of the group. */
  public void send(byte[] data, int offset, int length, InetSocketAddress to) {
    if (socket != null) {
      socket.send(data, offset, length, to);
    }
  }

  public void flush() {
    if (socket != null) {
      socket.flush();
    }
  }

  public boolean isWritable() {
    return socket == null || socket.isWritable();
  }

  public void close() {
    if (retry != null) {
      retry.cancel(false);
      retry = null;
    }
    if (socket != null) {
      socket.close();
      socket = null;
    }
  }

  /**
   * Explains why a member hears nothing, or returns the advice if the cause is not on this host.
   */
  public String whySilent(InetAddress member, boolean everArrived, String advice) {
    Survey found = survey();
    String own =
        outage != null && System.nanoTime() - failedAtNs < BLAME_NS ? outage : found.obstacle();
    if (own != null) {
      return "the cause is on the sender's host: " + own;
    }
    boolean local = member.isLoopbackAddress() || found.ownAddresses().contains(member);
    return everArrived || local
        ? advice
        : Obstacles.toReaching(member, nif, ttl, found.routes(), advice);
  }

  /** Explains why a member hears no packet of some size, or returns the advice. */
  public String whyOnlySmall(int packetSize, String advice) {
    survey();
    int fits = Binding.largestDatagram(nif, source);
    return fits < packetSize
        ? "the MTU of the sender's interface %s lets through packets of %s bytes, not %s: lower the packet size"
            .formatted(nif.getName(), fits, packetSize)
        : advice;
  }

  /** Also mends what gives no error: an address that has moved, and an MTU that has grown. */
  private Survey survey() {
    long nowNs = System.nanoTime();
    if (survey == null || nowNs - survey.atNs() > RETRY_NS) {
      try {
        List<InetAddress> own =
            NetworkInterface.networkInterfaces().flatMap(NetworkInterface::inetAddresses).toList();
        survey = new Survey(nowNs, Routes.read(), own, Obstacles.ofInterface(nif, source));
        if (socket != null && hasChanged(socket)) {
          reopenSoon();
        }
      } catch (IOException e) {
        survey = new Survey(nowNs, Routes.read(), List.of(), null);
      }
    }
    return survey;
  }

  private boolean hasChanged(UdpSocket open) {
    try {
      return lookUp().getIndex() != nif.getIndex()
          || Binding.largestDatagram(nif, source) != open.largestDatagram();
    } catch (IOException e) {
      return true;
    }
  }

  /** Several interfaces can have one address, so the name that served before comes first. */
  private NetworkInterface lookUp() throws IOException {
    NetworkInterface named = NetworkInterface.getByName(nif.getName());
    return named != null && Interfaces.has(named, source) ? named : Interfaces.carrying(source);
  }

  private void open() {
    try {
      nif = lookUp();
      socket =
          UdpSocket.multicastSender(
              loop, group, Interfaces.inZone(source, nif), nif, ttl, bufferBytes, new Events());
    } catch (IOException e) {
      onFailure(e);
    }
  }

  private void onFailure(IOException e) {
    long nowNs = System.nanoTime();
    if (outage == null || nowNs - failedAtNs > OUTAGE_GAP_NS) {
      String obstacle = survey().obstacle();
      outage = obstacle != null ? "cannot send multicast: " + obstacle : e.getMessage();
      onOutage.accept(new IOException(outage, e));
    }
    failedAtNs = nowNs;
    reopenSoon();
  }

  private void reopenSoon() {
    if (retry == null) {
      retry =
          loop.executor()
              .schedule(
                  () -> {
                    close();
                    open();
                    onWritable.run();
                  },
                  RETRY_NS,
                  TimeUnit.NANOSECONDS);
    }
  }

  private final class Events implements DatagramListener {
    @Override
    public void onDatagram(ByteBuffer data, InetSocketAddress from) {}

    @Override
    public void onBatchEnd() {}

    @Override
    public void onError(IOException e) {
      onFailure(e);
    }

    @Override
    public void onWritable() {
      onWritable.run();
    }
  }
}
