package io.mcquic.internal.channel.copies;

import io.mcquic.auth.internal.Sha256;
import io.mcquic.auth.internal.TagKey;
import io.mcquic.internal.wire.CopyDatagrams;
import io.mcquic.internal.wire.Secret;
import io.mcquic.internal.wire.WireWriter;

/**
 * Makes and checks short proofs under a secret: the source's tickets, and a forwarder's cookies.
 */
public final class Passes {
  private final Sha256 sha = new Sha256();
  private final byte[] digest = new byte[Sha256.LENGTH];
  private final TagKey key;

  public Passes(Secret secret) {
    hash(new WireWriter(80).text("mcquic1 forwarding").bytes(secret.bytes()));
    key = new TagKey(digest);
  }

  /** Returns what entitles a member to the forwarder that shares this secret with the source. */
  public byte[] ticket(long member) {
    return issue(new WireWriter(8).fixed(member, 8));
  }

  boolean isTicket(long member, byte[] proofs, int offset) {
    return matches(new WireWriter(8).fixed(member, 8), proofs, offset);
  }

  byte[] issue(WireWriter claim) {
    byte[] proof = new byte[CopyDatagrams.TAG_LENGTH];
    key.tag(hash(claim), proof, 0);
    return proof;
  }

  boolean matches(WireWriter claim, byte[] proofs, int offset) {
    return key.matches(hash(claim), proofs, offset);
  }

  private byte[] hash(WireWriter claim) {
    sha.update(claim.array(), 0, claim.position());
    sha.finish(digest);
    return digest;
  }
}
