package io.mcquic.internal.client;

import io.mcquic.internal.net.DatagramListener;
import io.mcquic.internal.net.Loop;
import io.mcquic.internal.net.Obstacles;
import io.mcquic.internal.net.UdpSocket;
import io.mcquic.internal.wire.Cause;
import io.mcquic.internal.wire.ChannelInfo;
import java.io.IOException;
import java.net.InetAddress;
import java.net.NetworkInterface;
import org.jspecify.annotations.Nullable;

/** A receiver's sockets for the data path and, if the channel has one, the auth path. */
public record GroupSockets(
    UdpSocket data, @Nullable UdpSocket auth, InetAddress source, NetworkInterface nif) {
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
      return new GroupSockets(data, auth, info.source(), nif);
    } catch (IOException e) {
      data.close();
      throw e;
    }
  }

  /** Replaces general advice about silence by its cause, if that shows on this host. */
  String explain(Cause cause, String advice) {
    return cause == Cause.NO_MULTICAST || cause == Cause.MULTICAST_SILENT
        ? Obstacles.toReceiving(nif, source, cause == Cause.MULTICAST_SILENT, advice)
        : advice;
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
