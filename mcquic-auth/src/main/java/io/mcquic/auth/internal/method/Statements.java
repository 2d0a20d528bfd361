package io.mcquic.auth.internal.method;

import io.mcquic.auth.SourceAuthenticator;
import io.mcquic.auth.internal.Sha256;
import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import org.jspecify.annotations.Nullable;

/**
 * Builds what gets signed or tagged. Each statement names its purpose, channel and epoch, so that a
 * proof is worthless anywhere else.
 */
public final class Statements {
  private static final byte[] PREFIX = "mcquic1".getBytes(StandardCharsets.UTF_8);
  private static final byte DATAGRAM = 1;
  private static final byte CONTROL = 2;
  private static final byte MESSAGE = 3;
  private static final byte RESET = 4;
  private static final byte RUN = 5;

  private final long channelId;
  private final long epoch;
  private final Sha256 sha = new Sha256();
  private final byte[] digest = new byte[Sha256.LENGTH];

  public Statements(long channelId, long epoch) {
    this.channelId = channelId;
    this.epoch = epoch;
  }

  Statements(Method.Scope scope) {
    this(scope.channelId(), scope.epoch());
  }

  /** Returns the SHA-256 of some bytes, in an array that the next call overwrites. */
  public byte[] hash(byte[] data, int offset, int length) {
    sha.update(data, offset, length);
    sha.finish(digest);
    return digest;
  }

  /** Puts the truncated hash of each of some packets at its index in an array. */
  public void hash(Datagrams packets, int from, int to, byte[] hashes) {
    for (int i = from; i < to; i++) {
      hash(packets.array(), packets.offset(i), packets.length(i));
      System.arraycopy(digest, 0, hashes, i * RunHashes.HASH_LENGTH, RunHashes.HASH_LENGTH);
    }
  }

  /** For a protected packet that a signature follows. */
  byte[] datagram(Datagrams packets, int index) {
    return start(DATAGRAM, Sha256.LENGTH)
        .put(hash(packets.array(), packets.offset(index), packets.length(index)))
        .array();
  }

  /** For the frames that precede the signature in a packet without symbols. */
  public byte[] control(long packetNumber, byte[] payload, int offset, int length) {
    return start(CONTROL, Long.BYTES + Sha256.LENGTH)
        .putLong(packetNumber)
        .put(hash(payload, offset, length))
        .array();
  }

  byte[] message(MessageEnd end, Sha256 content) {
    content.finish(digest);
    return start(end.reset() ? RESET : MESSAGE, 3 * Long.BYTES + Sha256.LENGTH)
        .putLong(end.streamId())
        .putLong(end.length())
        .putLong(end.lastSymbol())
        .put(digest)
        .array();
  }

  /**
   * Returns the digest that each member's tag covers, in an array that the next call overwrites.
   */
  public byte[] runDigest(RunHashes run) {
    byte[] head = start(RUN, Long.BYTES).putLong(run.first()).array();
    sha.update(head, 0, head.length);
    return hash(run.hashes(), run.offset(), run.length());
  }

  Prover.FrameSigner frameSigner(SourceAuthenticator signer) {
    return (number, frames, length) -> signer.sign(control(number, frames, 0, length));
  }

  ProofVerifier.Verdict verify(
      SourceAuthenticator.@Nullable Verifier key,
      long number,
      ProofVerifier.@Nullable Signed signed) {
    boolean genuine =
        key != null
            && signed != null
            && key.verify(
                control(number, signed.payload(), signed.offset(), signed.length()),
                signed.signature());
    return genuine ? ProofVerifier.Verdict.GENUINE : ProofVerifier.Verdict.FORGED;
  }

  private ByteBuffer start(byte purpose, int more) {
    return ByteBuffer.allocate(PREFIX.length + 1 + 2 * Long.BYTES + more)
        .put(PREFIX)
        .put(purpose)
        .putLong(channelId)
        .putLong(epoch);
  }
}
