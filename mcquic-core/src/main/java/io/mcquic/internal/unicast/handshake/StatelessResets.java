package io.mcquic.internal.unicast.handshake;

import static io.mcquic.internal.unicast.path.ConnectionIds.RESET_TOKEN_BYTES;
import static java.nio.charset.StandardCharsets.UTF_8;

import io.mcquic.internal.unicast.packet.PacketHeader;
import io.mcquic.internal.unicast.path.ConnectionIds;
import java.security.PrivateKey;

/**
 * Tells a client that the server no longer knows its connection (RFC 9000, section 10.3).
 *
 * <p>Tokens follow from the server's key, so they outlive a restart. They also follow from its
 * address, or a second server with that key would give away the tokens of the first (section
 * 21.11).
 */
public final class StatelessResets {
  /** Long enough to pass for a packet with the longest connection ID. */
  private static final int MAX_BYTES = 43;

  private final KeyedHash hash;

  /** The instance tells this server from others with the same key, and stays across restarts. */
  public StatelessResets(PrivateKey key, String instance) {
    // A key in a hardware module has no encoding; its tokens last for this run.
    byte[] secret = key.getEncoded();
    hash =
        new KeyedHash(
            new KeyedHash(secret != null ? secret : ConnectionIds.random(32))
                .of(32, "mcquic stateless reset 1".getBytes(UTF_8), instance.getBytes(UTF_8)));
  }

  public byte[] token(byte[] connectionId) {
    return hash.of(RESET_TOKEN_BYTES, connectionId);
  }

  /**
   * Shorter than the packet that it answers, so that two servers cannot answer each other for ever.
   */
  public byte[] answer(PacketHeader received) {
    byte[] reset = ConnectionIds.random(Math.min(MAX_BYTES, received.length() - 1));
    reset[0] = (byte) (0x40 | (reset[0] & 0x3f));
    byte[] token = token(PacketHeader.copy(received.destination()));
    System.arraycopy(token, 0, reset, reset.length - token.length, token.length);
    return reset;
  }
}
