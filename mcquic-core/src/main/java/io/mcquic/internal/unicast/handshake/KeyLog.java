package io.mcquic.internal.unicast.handshake;

import io.mcquic.internal.kwik.agent15.engine.TrafficSecrets;
import io.mcquic.internal.unicast.seam.KwikLog;
import java.util.HexFormat;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** Writes a connection's secrets in the NSS key log format, which Wireshark reads. */
final class KeyLog {
  private final @Nullable Consumer<String> log;
  private String random = "";

  KeyLog(@Nullable Consumer<String> log) {
    this.log = log;
  }

  /** Names the connection. */
  void setClientRandom(byte[] clientRandom) {
    if (log != null) {
      random = HexFormat.of().formatHex(clientRandom);
    }
  }

  void onHandshakeSecrets(TrafficSecrets secrets) {
    write("CLIENT_HANDSHAKE_TRAFFIC_SECRET", secrets.getClientHandshakeTrafficSecret());
    write("SERVER_HANDSHAKE_TRAFFIC_SECRET", secrets.getServerHandshakeTrafficSecret());
  }

  void onApplicationSecrets(TrafficSecrets secrets) {
    write("CLIENT_TRAFFIC_SECRET_0", secrets.getClientApplicationTrafficSecret());
    write("SERVER_TRAFFIC_SECRET_0", secrets.getServerApplicationTrafficSecret());
  }

  private void write(String label, byte[] secret) {
    try {
      if (log != null) {
        log.accept(label + " " + random + " " + HexFormat.of().formatHex(secret));
      }
    } catch (RuntimeException e) {
      KwikLog.INSTANCE.fault("Cannot write the key log", e);
    }
  }
}
