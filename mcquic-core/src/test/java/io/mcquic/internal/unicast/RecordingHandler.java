package io.mcquic.internal.unicast;

import static org.assertj.core.api.Assertions.assertThat;

import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.List;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.LinkedBlockingQueue;

/** A handler that keeps what it is told, and supplies numbered frames to be pulled. */
class RecordingHandler implements ConnectionHandler {
  static final int RELIABLE = 0x3d00;
  static final int NUMBERED = 0x3d01;
  static final int FEEDBACK = 0x3d1f;

  final Connection connection;
  final List<String> frames = new ArrayList<>();
  final BlockingQueue<Stream> streams = new LinkedBlockingQueue<>();
  final List<CloseReason> closes = new CopyOnWriteArrayList<>();
  final CompletableFuture<CloseReason> closed = new CompletableFuture<>();
  int distinctNumbers;
  long numberedBytes;
  private final BitSet numbers = new BitSet();
  private int supplied;
  private int toSupply;

  RecordingHandler(Connection connection) {
    this.connection = connection;
  }

  static byte[] frame(int type, String text) {
    byte[] body = text.getBytes(StandardCharsets.UTF_8);
    return header(type, body.length).put(body).array();
  }

  private static ByteBuffer header(int type, int length) {
    return ByteBuffer.allocate(4 + length)
        .putShort((short) (0x4000 | type))
        .putShort((short) (0x4000 | length));
  }

  void supply(int count) {
    toSupply += count;
    connection.requestPull();
  }

  @Override
  public byte[] pull(int maxBytes) {
    assertThat(maxBytes).isGreaterThanOrEqualTo(100);
    return supplied == toSupply ? null : header(NUMBERED, maxBytes - 4).putInt(supplied++).array();
  }

  @Override
  public void onFrame(int type, ByteBuffer body) {
    if (type != NUMBERED) {
      frames.add(Integer.toHexString(type) + ":" + StandardCharsets.UTF_8.decode(body));
    } else if (!numbers.get(body.getInt(0))) {
      numbers.set(body.getInt(0));
      distinctNumbers++;
      numberedBytes += body.remaining();
    }
  }

  @Override
  public void onStream(Stream stream) {
    streams.add(stream);
  }

  @Override
  public void onClosed(CloseReason reason) {
    closes.add(reason);
    closed.complete(reason);
  }
}
