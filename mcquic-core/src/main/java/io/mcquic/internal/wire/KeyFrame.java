package io.mcquic.internal.wire;

/**
 * MC_KEY: one numbered group key, ahead of its use.
 *
 * @param suite the TLS code point of the cipher suite
 * @param headerSecret gives the header protection key, which lasts for the epoch
 * @param nextPacket the next packet number of the data path; no packet under this key is lower
 * @param nextAuthPacket the same for the auth path
 * @param tagKey the member's own key for MC_AUTH, or empty
 */
public record KeyFrame(
    long number,
    int suite,
    Secret secret,
    Secret headerSecret,
    long nextPacket,
    long nextAuthPacket,
    Secret tagKey)
    implements Frame {
  @Override
  public int type() {
    return FrameType.MC_KEY;
  }

  @Override
  public void writeFields(WireWriter out) {
    out.varint(number).varint(suite).bytes(secret.bytes()).bytes(headerSecret.bytes());
    out.varint(nextPacket).varint(nextAuthPacket).bytes(tagKey.bytes());
  }

  static KeyFrame read(WireReader in) throws WireException {
    return new KeyFrame(
        in.counter(),
        in.varint(0, 0xffff, "cipher suite"),
        new Secret(in.bytes(64, "secret")),
        new Secret(in.bytes(64, "header secret")),
        in.counter(),
        in.counter(),
        new Secret(in.bytes(32, "tag key")));
  }
}
