package io.mcquic.internal.runtime;

import io.mcquic.internal.net.DatagramListener;
import io.mcquic.internal.net.Loop;
import io.mcquic.internal.net.UdpSocket;
import io.mcquic.internal.wire.ChannelInfo;
import java.io.IOException;
import java.net.NetworkInterface;
import org.jspecify.annotations.Nullable;

/** A receiver's sockets for the data path and, if the channel has one, the auth path. */
public record GroupSockets(UdpSocket data, @Nullable UdpSocket auth, String interfaceName) {
  public static GroupSockets join(
      Loop loop,
      ChannelInfo info,
      NetworkInterface nif,
      int bufferBytes,
      DatagramListener onData,
      DatagramListener onAuth)
      throws IOException {
    UdpSocket data = UdpSocket.join(loop, info.group(), info.source(), nif, bufferBytes, onData);
    try {
      UdpSocket auth =
          info.hasAuthPath()
              ? UdpSocket.join(loop, info.authGroup(), info.source(), nif, bufferBytes, onAuth)
              : null;
      return new GroupSockets(data, auth, nif.getName());
    } catch (IOException e) {
      data.close();
      throw e;
    }
  }

  int bufferBytes() {
    return data.receiveBufferBytes();
  }

  void close() {
    data.close();
    if (auth != null) {
      auth.close();
    }
  }
}
