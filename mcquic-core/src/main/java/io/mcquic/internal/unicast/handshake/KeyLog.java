package io.mcquic.internal.unicast.handshake;

import io.mcquic.internal.kwik.agent15.engine.TrafficSecrets;
import io.mcquic.internal.kwik.agent15.handshake.ClientHello;
import io.mcquic.internal.unicast.seam.KwikLog;
import java.util.HexFormat;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** Writes a connection's secrets in the NSS key log format, which Wireshark reads. */
final class KeyLog {
  private KeyLog() {}

  static void write(@Nullable Consumer<String> log, ClientHello hello, TrafficSecrets secrets) {
    if (log == null) {
      return;
    }
    HexFormat hex = HexFormat.of();
    String random = " " + hex.formatHex(hello.getClientRandom()) + " ";
    try {
      log.accept(
          "CLIENT_HANDSHAKE_TRAFFIC_SECRET"
              + random
              + hex.formatHex(secrets.getClientHandshakeTrafficSecret()));
      log.accept(
          "SERVER_HANDSHAKE_TRAFFIC_SECRET"
              + random
              + hex.formatHex(secrets.getServerHandshakeTrafficSecret()));
      log.accept(
          "CLIENT_TRAFFIC_SECRET_0"
              + random
              + hex.formatHex(secrets.getClientApplicationTrafficSecret()));
      log.accept(
          "SERVER_TRAFFIC_SECRET_0"
              + random
              + hex.formatHex(secrets.getServerApplicationTrafficSecret()));
    } catch (RuntimeException e) {
      KwikLog.INSTANCE.fault("Cannot write the key log", e);
    }
  }
}
