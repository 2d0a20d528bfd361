package io.mcquic.internal.unicast.path;

import static org.assertj.core.api.Assertions.assertThat;

import io.mcquic.internal.kwik.core.frame.NewConnectionIdFrame;
import io.mcquic.internal.kwik.core.frame.QuicFrame;
import io.mcquic.internal.kwik.core.frame.RetireConnectionIdFrame;
import io.mcquic.internal.kwik.core.impl.Version;
import io.mcquic.internal.kwik.core.send.Sender;
import io.mcquic.internal.unicast.frame.Acknowledgeable;
import java.lang.reflect.Proxy;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import org.junit.jupiter.api.Test;

class ConnectionIdsTest {
  private static final Version V1 = Version.QUIC_version_1;

  private final List<QuicFrame> sent = new ArrayList<>();
  private final Set<ByteBuffer> routed = new HashSet<>();
  private final Sender sender =
      (Sender)
          Proxy.newProxyInstance(
              Sender.class.getClassLoader(),
              new Class<?>[] {Sender.class},
              (proxy, method, arguments) -> sent.add((QuicFrame) arguments[0]));

  private static byte[] id(long number) {
    return ByteBuffer.allocate(8).putLong(number).array();
  }

  @Test
  void bothSidesIdsMayChangeWithoutEnd() throws Exception {
    ConnectionIds ids = new ConnectionIds(id(0), id(-1), 8, 3, null, sender, null, null);
    ids.routeBy(
        new ConnectionIds.Router() {
          @Override
          public byte[] add(byte[] id) {
            routed.add(ByteBuffer.wrap(id));
            return new byte[ConnectionIds.RESET_TOKEN_BYTES];
          }

          @Override
          public void remove(byte[] id) {
            routed.remove(ByteBuffer.wrap(id));
          }
        });
    ids.handshakeFinished();

    for (int i = 1; i <= 5000; i++) {
      sent.forEach(frame -> ((Acknowledgeable) frame).onAcknowledged());
      sent.clear();
      ids.onNewId(new NewConnectionIdFrame(V1, i, i, id(i)));
      ids.onRetired(new RetireConnectionIdFrame(V1, i - 1), id(-2));
      assertThat(sent).hasSize(2);
    }

    assertThat(ids.getCurrentPeerConnectionId()).isEqualTo(id(5000));
    assertThat(ids.issued()).isEqualTo(5002);
    assertThat(routed).hasSize(2);
  }
}
