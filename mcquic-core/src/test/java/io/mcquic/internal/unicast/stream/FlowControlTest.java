package io.mcquic.internal.unicast.stream;

import static org.assertj.core.api.Assertions.assertThat;

import io.mcquic.internal.kwik.core.frame.QuicFrame;
import io.mcquic.internal.kwik.core.impl.Role;
import io.mcquic.internal.kwik.core.impl.TransportParameters;
import io.mcquic.internal.unicast.TransportLimits;
import io.mcquic.internal.unicast.frame.StreamControlFrame;
import io.mcquic.internal.unicast.frame.StreamControlFrame.ControlType;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.HexFormat;
import java.util.List;
import java.util.Queue;
import org.junit.jupiter.api.Test;

/** The frames that a server's streams send to a peer that allows one stream and few bytes. */
class FlowControlTest implements Streams.Carrier, Streams.OpenRequest {
  private final List<String> sent = new ArrayList<>();
  private final List<StreamState> opened = new ArrayList<>();
  private final Queue<Runnable> tasks = new ArrayDeque<>();
  private final Streams streams;

  FlowControlTest() {
    TransportParameters peer = new TransportParameters();
    peer.setInitialMaxStreamsUni(1);
    peer.setInitialMaxStreamDataUni(2);
    peer.setInitialMaxData(3);
    TransportParameters own = TransportLimits.parameters(Role.Server, Duration.ofSeconds(1));
    streams = new Streams(this, Role.Server, own, peer);
  }

  private List<String> flush() {
    while (!tasks.isEmpty()) {
      tasks.remove().run();
    }
    for (QuicFrame frame = streams.next(1000); frame != null; frame = streams.next(1000)) {
      send(frame);
    }
    List<String> frames = List.copyOf(sent);
    sent.clear();
    return frames;
  }

  @Test
  void saysOnceWhatBlocksIt() throws Exception {
    for (int i = 0; i < 3; i++) {
      streams.open(false, this);
    }
    assertThat(flush()).as("STREAMS_BLOCKED").containsExactly("1701");

    opened.get(0).output().write(new byte[] {10, 11, 12, 13});
    assertThat(flush()).as("STREAM_DATA_BLOCKED").containsOnly("0e0300020a0b", "150302");
    streams.onFrame(new StreamControlFrame(ControlType.MAX_STREAM_DATA, 3, 2));
    assertThat(flush()).isEmpty();

    streams.onFrame(new StreamControlFrame(ControlType.MAX_STREAM_DATA, 3, 9));
    assertThat(flush()).as("DATA_BLOCKED").containsOnly("0e0302010c", "1403");
  }

  @Test
  void streamIdsHaveSixtyTwoBits() throws Exception {
    streams.ownType(false).opened = (1L << 60) - 1;
    streams.onFrame(new StreamControlFrame(ControlType.MAX_STREAMS_UNI, 1L << 60));
    streams.open(false, this);
    opened.get(0).output().close();
    assertThat(flush()).containsExactly("0f" + "ff".repeat(8) + "0000");
  }

  @Override
  public void send(QuicFrame frame) {
    ByteBuffer bytes = ByteBuffer.allocate(frame.getFrameLength());
    frame.serialize(bytes);
    sent.add(HexFormat.of().formatHex(bytes.array()));
  }

  @Override
  public void execute(Runnable task) {
    tasks.add(task);
  }

  @Override
  public void onPeerStream(StreamState stream) {
    throw new AssertionError("the peer opens none");
  }

  @Override
  public void onOpened(StreamState stream) {
    opened.add(stream);
  }

  @Override
  public void onFailed(IOException cause) {
    throw new AssertionError(cause);
  }
}
