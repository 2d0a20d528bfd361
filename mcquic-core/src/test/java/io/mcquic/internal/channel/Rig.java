package io.mcquic.internal.channel;

import static org.assertj.core.api.Assertions.assertThat;

import io.mcquic.auth.AuthMethod;
import io.mcquic.auth.Ed25519Authenticator;
import io.mcquic.auth.SourceAuthenticator;
import io.mcquic.internal.channel.receiver.ReceiverSettings;
import io.mcquic.internal.channel.source.FeedSettings;
import io.mcquic.internal.channel.source.Source;
import io.mcquic.internal.channel.source.SourceOutput;
import io.mcquic.internal.channel.source.SourceSettings;
import io.mcquic.internal.channel.source.membership.MemberState;
import io.mcquic.internal.crypto.AeadSuite;
import io.mcquic.internal.wire.Cause;
import io.mcquic.internal.wire.ChannelInfo;
import io.mcquic.internal.wire.Secret;
import io.mcquic.internal.wire.StartPoint;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.SplittableRandom;
import java.util.function.BooleanSupplier;
import java.util.function.Consumer;
import java.util.stream.IntStream;

/** A source and its members, joined in memory. Everything takes one tick of 1 ms to arrive. */
final class Rig implements SourceOutput {
  static final int PACKET_SIZE = 1200;
  static final SourceAuthenticator SIGNER = Ed25519Authenticator.generate();

  /** The settings that a test may change before the source is made. */
  static final class Plan {
    AuthMethod auth = AuthMethod.BATCH;
    AeadSuite suite = AeadSuite.AES_128_GCM;
    SourceAuthenticator signer = SIGNER;
    Workers workers = Workers.INLINE;
    long channelId = 1000;
    long epoch = 1;
    int expirationMs;
    int packetSize = PACKET_SIZE;
    int window = 4096;
    int maxPacketSize;
    int socketBuffer = 4 << 20;
    long bitsPerSecond = 1_000_000_000;
    long keyPacketLimit = SourceSettings.AEAD_PACKET_LIMIT;
    boolean proactive;
    long keepBytes;
    long keepNanos = Time.NEVER;
  }

  final Plan plan = new Plan();
  final ChannelInfo info;
  final Source source;
  final List<RigMember> members = new ArrayList<>();

  /** Every datagram that went to the group. */
  final List<byte[]> sent = new ArrayList<>();

  long now = Time.SECOND;
  private List<Runnable> inFlight = new ArrayList<>();

  Rig(Consumer<Plan> changes) {
    changes.accept(plan);
    SourceAuthenticator signer = plan.signer;
    info =
        new ChannelInfo(
            plan.channelId,
            plan.epoch,
            InetAddress.getLoopbackAddress(),
            new InetSocketAddress("232.1.1.1", 5000),
            plan.expirationMs,
            plan.packetSize,
            plan.window,
            plan.auth,
            signer.algorithm(),
            signer.signatureLength(),
            new Secret(signer.publicKey()));
    source =
        new Source(
            new SourceSettings(
                info,
                plan.suite,
                signer,
                plan.bitsPerSecond,
                false,
                plan.proactive,
                5 * Time.SECOND,
                plan.keyPacketLimit,
                plan.workers,
                Math.max(plan.packetSize, plan.maxPacketSize),
                new FeedSettings(plan.epoch, 0, plan.keepBytes, plan.keepNanos)),
            this);
  }

  static byte[] content(int seed, int size) {
    byte[] bytes = new byte[size];
    new SplittableRandom(seed).nextBytes(bytes);
    return bytes;
  }

  ReceiverSettings settings(
      boolean ordered, boolean allowUnauthenticated, SourceAuthenticator known) {
    return new ReceiverSettings(
        "c",
        Secret.EMPTY,
        ordered,
        true,
        allowUnauthenticated,
        List.of(known),
        1 << 28,
        plan.workers);
  }

  /** Adds a member that has only begun to subscribe. */
  RigMember add(ReceiverSettings settings) {
    RigMember member = new RigMember(this, settings);
    members.add(member);
    return member;
  }

  /** Adds a member, and runs until it listens to the group. */
  RigMember join(boolean ordered) {
    RigMember member = add(settings(ordered, true, plan.signer));
    runUntil(() -> member.state != null && source.snapshot(member.state).multicast());
    return member;
  }

  /** Adds a member that has only begun to subscribe from some start. */
  RigMember add(StartPoint start, boolean ordered) {
    return add(
        new ReceiverSettings(
            "c",
            Secret.EMPTY,
            ordered,
            true,
            true,
            List.of(plan.signer),
            1 << 28,
            plan.workers,
            start,
            false));
  }

  RigMember join() {
    return join(true);
  }

  /** Writes a message, letting time pass only while the source has no room. */
  void send(byte[] message) {
    int done = 0;
    do {
      runUntil(source::hasRoom);
      done += source.write(message, done, message.length - done, true);
    } while (done < message.length);
  }

  /** Writes distinct messages, and returns them. */
  List<byte[]> send(int count, int size) {
    int first = (int) source.messages();
    List<byte[]> messages =
        IntStream.range(first, first + count).mapToObj(i -> content(i, size)).toList();
    messages.forEach(this::send);
    return messages;
  }

  void finish() {
    source.finish();
    runUntil(() -> source.isFinished() && members.stream().allMatch(member -> member.end != null));
  }

  void later(Runnable arrival) {
    inFlight.add(arrival);
  }

  void run(int ticks) {
    for (int i = 0; i < ticks; i++) {
      now += Time.MILLI;
      List<Runnable> arrivals = inFlight;
      inFlight = new ArrayList<>();
      arrivals.forEach(Runnable::run);
      for (int polls = 0; source.poll(now) <= now; polls++) {
        assertThat(polls).as("polls of the source in one instant").isLessThan(1000);
      }
      members.forEach(RigMember::tick);
    }
  }

  void runUntil(BooleanSupplier condition) {
    for (long limit = now + 30 * Time.SECOND; !condition.getAsBoolean(); run(1)) {
      assertThat(now).as("the time, still waiting").isLessThan(limit);
    }
  }

  @Override
  public void multicast(byte[] data, int offset, int length, boolean authPath) {
    byte[] datagram = Arrays.copyOfRange(data, offset, offset + length);
    sent.add(datagram);
    later(() -> members.forEach(member -> member.hear(datagram)));
  }

  @Override
  public boolean isWritable() {
    return true;
  }

  @Override
  public void onEvent(EventKind what, MemberState member, Cause cause, String detail) {}
}
