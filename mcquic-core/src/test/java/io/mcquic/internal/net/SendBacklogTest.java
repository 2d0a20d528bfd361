package io.mcquic.internal.net;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

/** What loopback never does: run out of room, refuse offload, or go down. */
class SendBacklogTest {
  private static final InetSocketAddress TARGET =
      new InetSocketAddress(InetAddress.getLoopbackAddress(), 9);

  private final Kernel kernel = new Kernel();
  private final List<String> errors = new ArrayList<>();
  private final SegmentBatch run = new SegmentBatch(ByteBuffer.allocate(1 << 16));
  private long nowNs;
  private int blocked;
  private int sent;
  private final SendBacklog backlog =
      new SendBacklog(
          kernel, new Failures(() -> nowNs, e -> errors.add(e.getMessage())), () -> blocked++);

  private static final class Kernel implements PortWriter {
    final List<Integer> delivered = new ArrayList<>();
    int calls;
    int room = Integer.MAX_VALUE;
    int mtu = 1500;
    String refusal = "error(-90): Message too long";
    boolean refusesOffload;

    @Override
    public boolean send(ByteBuffer buffer, int from, int to, InetSocketAddress target)
        throws IOException {
      return take(buffer, from, to, to - from);
    }

    @Override
    public boolean offloadsSegments() {
      return true;
    }

    @Override
    public boolean sendSegments(
        ByteBuffer buffer, int from, int to, int segmentSize, InetSocketAddress target)
        throws IOException {
      if (refusesOffload) {
        calls++;
        throw new IOException("Input/output error");
      }
      return take(buffer, from, to, segmentSize);
    }

    private boolean take(ByteBuffer buffer, int from, int to, int size) throws IOException {
      calls++;
      if (size > mtu) {
        throw new IOException("sendTo(..) failed with " + refusal);
      }
      if (room == 0) {
        return false;
      }
      room--;
      for (int at = from; at < to; at += size) {
        delivered.add(buffer.getInt(at));
      }
      return true;
    }
  }

  private void send(int count, int size) {
    for (int i = 0; i < count; i++) {
      byte[] datagram = new byte[size];
      ByteBuffer.wrap(datagram).putInt(sent++);
      run.add(backlog, datagram, 0, size, TARGET);
    }
    run.flush(backlog);
  }

  private void assertDeliveredInOrder(int count) {
    assertThat(kernel.delivered).isEqualTo(IntStream.range(0, count).boxed().toList());
  }

  @Test
  void mergesUpToTheKernelsLimits() {
    send(48, 1350);
    send(64, 100);
    assertThat(kernel.calls).isEqualTo(2);
    send(49, 1350);
    send(65, 100);
    assertThat(kernel.calls).isEqualTo(6);
    assertDeliveredInOrder(sent);
  }

  @Test
  void sendsSinglyOnceOffloadIsRefusedAndTriesItAgainLater() {
    kernel.refusesOffload = true;
    send(10, 1000);
    send(10, 1000);
    assertThat(kernel.calls).isEqualTo(21);

    kernel.refusesOffload = false;
    for (int i = 0; i < 1024; i++) {
      send(1, 10);
    }
    kernel.calls = 0;
    send(10, 1000);
    assertThat(kernel.calls).isEqualTo(1);
    assertDeliveredInOrder(sent);
    assertThat(errors).isEmpty();
  }

  @Test
  void resumesInTheMiddleOfARunAndKeepsTheOrder() {
    kernel.refusesOffload = true;
    kernel.room = 3;
    send(10, 1000);
    kernel.room = 4;
    send(2, 50);
    assertDeliveredInOrder(3);
    backlog.drain(run.borrowBuffer());
    assertThat(backlog.isEmpty()).isFalse();

    kernel.room = 100;
    backlog.drain(run.borrowBuffer());

    assertDeliveredInOrder(12);
    assertThat(backlog.isEmpty()).isTrue();
    assertThat(blocked).isEqualTo(1);
    assertThat(backlog.dropped()).isZero();
  }

  @Test
  void boundsTheBacklogAndCountsTheRest() {
    kernel.room = 0;
    send(64 * 20, 1000);
    kernel.room = 100;
    backlog.drain(run.borrowBuffer());

    int kept = SendBacklog.MAX_BACKLOG_BYTES / 64_000 * 64;
    assertDeliveredInOrder(kept);
    assertThat(backlog.dropped()).isEqualTo(sent - kept);
  }

  @Test
  void aDatagramThatIsTooLargeIsNoErrorAndSparesTheShorterLastOfItsRun() {
    kernel.mtu = 500;
    run.add(backlog, new byte[1000], 0, 1000, TARGET);
    run.add(backlog, new byte[1000], 0, 1000, TARGET);
    send(1, 400);

    assertDeliveredInOrder(1);
    assertThat(backlog.dropped()).isEqualTo(2);
    assertThat(errors).isEmpty();
  }

  @Test
  void aSpellEndsWithALikeSuccessOrWithQuiet() {
    kernel.refusal = "error(-105): No buffer space available";
    kernel.mtu = 500;
    send(3, 1000);
    send(1, 400);
    nowNs += Failures.QUIET_NS - 1;
    send(3, 1000);
    assertThat(errors).containsExactly("cannot send to 127.0.0.1:9: No buffer space available");
    assertThat(backlog.dropped()).isEqualTo(6);

    nowNs += Failures.QUIET_NS;
    send(1, 1000);
    assertThat(errors).hasSize(2);

    kernel.mtu = 1500;
    send(2, 1000);
    kernel.mtu = 500;
    send(1, 1000);
    assertThat(errors).hasSize(3);
  }
}
