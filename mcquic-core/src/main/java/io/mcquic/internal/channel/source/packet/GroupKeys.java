package io.mcquic.internal.channel.source.packet;

import io.mcquic.internal.channel.Time;
import io.mcquic.internal.channel.source.SourceSettings;
import io.mcquic.internal.channel.source.membership.MemberState;
import io.mcquic.internal.crypto.AeadSuite;
import io.mcquic.internal.crypto.HeaderCipher;
import io.mcquic.internal.crypto.PacketCipher;
import io.mcquic.internal.wire.ChannelInfo;
import io.mcquic.internal.wire.KeyFrame;
import io.mcquic.internal.wire.PacketLayout;
import io.mcquic.internal.wire.Secret;
import io.mcquic.internal.wire.WireWriter;

/** The numbered group keys, the packet numbers of both paths, and the protection of packets. */
public final class GroupKeys {
  /** How long a new key waits for members that do not confirm it, while the old one is in use. */
  private static final long PATIENCE = Time.SECOND;

  /** The same while nothing may be sent. They repair what they miss meanwhile. */
  private static final long URGENT_PATIENCE = 50 * Time.MILLI;

  private record Key(long number, Secret secret, PacketCipher data, PacketCipher auth) {}

  private final SourceSettings settings;
  private final Secret headerSecret;
  private final HeaderCipher headerCipher;
  private final WireWriter header = new WireWriter(0);
  private final byte[] samples = new byte[PacketLayout.MAX_RUN * HeaderCipher.SAMPLE_LENGTH];
  private final byte[] masks = new byte[samples.length];
  private Key current;
  private Key newest;
  private boolean currentRevoked;
  private long switchBy = Time.NEVER;
  private long uses;
  private long nextPacket;
  private long nextAuthPacket;

  public GroupKeys(SourceSettings settings) {
    this.settings = settings;
    headerSecret = Secret.random(settings.suite().secretLength());
    headerCipher = new HeaderCipher(settings.suite(), headerSecret.bytes());
    current = newest = generate(settings.suite(), 0);
  }

  private static Key generate(AeadSuite suite, long number) {
    Secret secret = Secret.random(suite.secretLength());
    return new Key(
        number,
        secret,
        new PacketCipher(suite, secret.bytes(), PacketLayout.DATA_PATH),
        new PacketCipher(suite, secret.bytes(), PacketLayout.AUTH_PATH));
  }

  public long currentNumber() {
    return current.number();
  }

  public long newestNumber() {
    return newest.number();
  }

  public long nextPacket() {
    return nextPacket;
  }

  /** Returns the time at which a waiting key comes into use, confirmed or not. */
  public long switchBy() {
    return switchBy;
  }

  public boolean isWaiting() {
    return newest.number() != current.number();
  }

  public boolean isWearingOut() {
    return uses >= settings.keyPacketLimit() / 2;
  }

  /** Returns whether a burst and its proofs, which stay under a quarter of the limit, may go. */
  public boolean isUsable() {
    return !currentRevoked && uses < settings.keyPacketLimit() / 4 * 3;
  }

  /** Makes a new key. If the current one is revoked, nothing more is sent under it. */
  public void renew(boolean revoke, long rttNanos, long now) {
    newest = generate(settings.suite(), newest.number() + 1);
    currentRevoked |= revoke;
    switchBy = Math.min(switchBy, now + 2 * rttNanos + (revoke ? URGENT_PATIENCE : PATIENCE));
  }

  public void useNewest() {
    current = newest;
    currentRevoked = false;
    switchBy = Time.NEVER;
    uses = 0;
  }

  public void sendNewest(MemberState member) {
    send(newest, member);
  }

  /** Sends what a joiner needs. A revoked key is withheld. */
  public void sendAll(MemberState member) {
    if (isWaiting() && !currentRevoked) {
      send(current, member);
    }
    sendNewest(member);
  }

  private void send(Key key, MemberState member) {
    Secret tagKey = member.tagKey == null ? Secret.EMPTY : new Secret(member.tagKey.bytes());
    member.send(
        new KeyFrame(
            key.number(),
            settings.suite().code(),
            key.secret(),
            headerSecret,
            nextPacket,
            nextAuthPacket,
            tagKey));
  }

  long takeNumber(boolean authPath) {
    return authPath ? nextAuthPacket++ : nextPacket++;
  }

  /** Writes a protected packet around a payload, and returns its length. */
  int seal(long number, boolean authPath, WireWriter payload, byte[] packet, int offset) {
    int length = encrypt(number, authPath, payload.array(), 0, payload.position(), packet, offset);
    protectHeaders(packet, offset, 0, 1);
    return length;
  }

  /** The same for a payload within an array, but the header is left to {@link #protectHeaders}. */
  int encrypt(
      long number, boolean authPath, byte[] plain, int from, int to, byte[] packet, int offset) {
    ChannelInfo info = settings.info();
    header
        .reset(packet, offset)
        .u8(PacketLayout.firstByte(current.number()))
        .fixed(authPath ? info.authChannelId() : info.channelId(), 8)
        .fixed(number, PacketLayout.NUMBER_LENGTH);
    PacketCipher cipher = authPath ? current.auth() : current.data();
    uses++;
    return cipher.seal(number, packet, offset, PacketLayout.HEADER_LENGTH, plain, from, to - from);
  }

  /** Protects the headers of up to a run of evenly spaced packets, in one call of the cipher. */
  void protectHeaders(byte[] packets, int offset, int spacing, int count) {
    int size = HeaderCipher.SAMPLE_LENGTH;
    for (int i = 0; i < count; i++) {
      int sample = offset + i * spacing + PacketLayout.HEADER_LENGTH;
      System.arraycopy(packets, sample, samples, i * size, size);
    }
    headerCipher.masks(samples, count, masks);
    for (int i = 0; i < count; i++) {
      PacketLayout.toggleProtection(packets, offset + i * spacing, masks, i * size);
    }
  }
}
