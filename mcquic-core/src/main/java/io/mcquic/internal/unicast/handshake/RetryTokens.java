package io.mcquic.internal.unicast.handshake;

import io.mcquic.internal.unicast.packet.PacketHeader;
import io.mcquic.internal.unicast.path.ConnectionIds;
import java.net.InetSocketAddress;
import java.nio.ByteBuffer;
import java.security.MessageDigest;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/**
 * The tokens with which a client shows that it receives at its address (RFC 9000, section 8.1.2).
 *
 * <p>A token is a format byte, its expiry, the client's first connection ID, and a tag over these,
 * the client's address and the ID that the Retry gave it. Only this run of the server reads it.
 */
public final class RetryTokens {
  private static final byte FORMAT = 1;
  private static final int HEAD_BYTES = 1 + Long.BYTES;
  private static final int TAG_BYTES = 16;
  private static final int MAX_TOKEN_BYTES = HEAD_BYTES + 20 + TAG_BYTES;

  /** A client gets one Retry, and repeats its token for as long as a busy server puts it off. */
  private static final long LIFETIME_NANOS = 60_000_000_000L;

  private final KeyedHash hash = new KeyedHash(ConnectionIds.random(32));

  public RetryTokens() {}

  byte[] issue(long now, InetSocketAddress client, byte[] firstId, byte[] retryId) {
    ByteBuffer token = ByteBuffer.allocate(HEAD_BYTES + firstId.length + TAG_BYTES);
    token.put(FORMAT).putLong(now + LIFETIME_NANOS).put(firstId);
    return token.put(tag(Arrays.copyOf(token.array(), token.position()), client, retryId)).array();
  }

  /** Whether a token has the form of ours. Others may stem from another server's NEW_TOKEN. */
  public static boolean isRetryToken(ByteBuffer token) {
    return token.remaining() > HEAD_BYTES + TAG_BYTES
        && token.remaining() <= MAX_TOKEN_BYTES
        && token.get(token.position()) == FORMAT;
  }

  /** Returns the client's first connection ID, or null if its Retry token is not valid. */
  public byte @Nullable [] redeem(long now, InetSocketAddress client, PacketHeader initial) {
    byte[] token = PacketHeader.copy(initial.token());
    byte[] body = Arrays.copyOf(token, token.length - TAG_BYTES);
    boolean valid =
        MessageDigest.isEqual(
                tag(body, client, PacketHeader.copy(initial.destination())),
                Arrays.copyOfRange(token, body.length, token.length))
            && now < ByteBuffer.wrap(body).getLong(1);
    return valid ? Arrays.copyOfRange(body, HEAD_BYTES, body.length) : null;
  }

  private byte[] tag(byte[] body, InetSocketAddress client, byte[] retryId) {
    byte[] port = ByteBuffer.allocate(Integer.BYTES).putInt(client.getPort()).array();
    return hash.of(TAG_BYTES, body, client.getAddress().getAddress(), port, retryId);
  }
}
