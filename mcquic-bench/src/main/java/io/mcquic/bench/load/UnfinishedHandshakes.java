package io.mcquic.bench.load;

import io.mcquic.internal.kwik.core.common.EncryptionLevel;
import io.mcquic.internal.kwik.core.crypto.Aead;
import io.mcquic.internal.kwik.core.crypto.ConnectionSecrets;
import io.mcquic.internal.kwik.core.crypto.MissingKeysException;
import io.mcquic.internal.kwik.core.frame.Padding;
import io.mcquic.internal.kwik.core.frame.QuicFrame;
import io.mcquic.internal.kwik.core.impl.Role;
import io.mcquic.internal.kwik.core.impl.Version;
import io.mcquic.internal.kwik.core.impl.VersionHolder;
import io.mcquic.internal.kwik.core.packet.InitialPacket;
import io.mcquic.internal.unicast.ClientSettings;
import io.mcquic.internal.unicast.DatagramSink;
import io.mcquic.internal.unicast.ServerTrust;
import io.mcquic.internal.unicast.UnicastClient;
import io.mcquic.internal.unicast.packet.PacketHeader;
import io.mcquic.internal.unicast.seam.KwikLog;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.nio.ByteBuffer;
import java.nio.channels.DatagramChannel;
import java.time.Duration;
import java.util.Arrays;
import java.util.Objects;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executors;
import java.util.concurrent.ThreadLocalRandom;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/**
 * Begins handshakes with a testbed's server and finishes none, for the script {@code paths}. Its
 * arguments are HOST PORT PER_SECOND SECONDS ANSWERS_RETRY.
 */
public final class UnfinishedHandshakes {
  private static final Version VERSION = Version.QUIC_version_1;
  private static final int PADDED_BYTES = 1210;
  private static final int RETRY_TAG_BYTES = 16;

  private final DatagramChannel socket;
  private final byte[] ownId;
  private final QuicFrame clientHello;

  private UnfinishedHandshakes(DatagramChannel socket, ByteBuffer genuine) throws Exception {
    this.socket = socket;
    PacketHeader header = Objects.requireNonNull(PacketHeader.peek(genuine));
    ownId = PacketHeader.copy(header.source());
    InitialPacket packet = new InitialPacket(VERSION);
    packet.parse(genuine, keys(PacketHeader.copy(header.destination())), 0, KwikLog.INSTANCE, 0);
    clientHello = packet.getFrames().get(0);
  }

  public static void main(String[] args) throws Exception {
    var server = new InetSocketAddress(args[0], Integer.parseInt(args[1]));
    long perSecond = Long.parseLong(args[2]);
    long count = perSecond * Long.parseLong(args[3]);
    boolean answersRetry = Boolean.parseBoolean(args[4]);
    try (DatagramChannel socket = DatagramChannel.open().connect(server)) {
      socket.configureBlocking(false);
      var handshakes = new UnfinishedHandshakes(socket, firstDatagramOfAClient(server));
      System.out.println("started");
      ByteBuffer answer = ByteBuffer.allocate(1500);
      long start = System.nanoTime();
      for (long i = 0; i < count; i++) {
        TimeUnit.NANOSECONDS.sleep(start + i * 1_000_000_000 / perSecond - System.nanoTime());
        handshakes.send(
            ByteBuffer.allocate(8).putLong(ThreadLocalRandom.current().nextLong()).array(), null);
        while (answersRetry && socket.read(answer.clear()) > 0) {
          handshakes.onAnswer(answer.flip());
        }
      }
      System.out.printf(
          "{\"perSecond\": %d}%n", Math.round((double) count / Load.secondsSince(start)));
    }
  }

  private static ByteBuffer firstDatagramOfAClient(InetSocketAddress server) {
    CompletableFuture<ByteBuffer> first = new CompletableFuture<>();
    DatagramSink sink =
        new DatagramSink() {
          @Override
          public void send(byte[] data, int length, InetSocketAddress to) {
            first.complete(ByteBuffer.wrap(Arrays.copyOf(data, length)));
          }

          @Override
          public void flush() {}
        };
    Duration timeout = Duration.ofSeconds(15);
    var settings =
        new ClientSettings(
            server.getHostString(), ServerTrust.fingerprint(new byte[32]), timeout, timeout, null);
    var loop = Executors.newSingleThreadScheduledExecutor();
    try {
      var client =
          new UnicastClient(
              settings,
              server,
              loop,
              sink,
              connection -> {
                throw new IllegalStateException("nothing was sent");
              });
      CompletableFuture.anyOf(first, client.connect()).join();
      return first.join();
    } finally {
      loop.shutdownNow();
    }
  }

  private static Aead keys(byte[] serverId) throws MissingKeysException {
    var secrets =
        new ConnectionSecrets(new VersionHolder(VERSION), Role.Client, null, KwikLog.INSTANCE);
    secrets.computeInitialKeys(serverId);
    return secrets.getOwnAead(EncryptionLevel.Initial);
  }

  private void onAnswer(ByteBuffer datagram) throws IOException, MissingKeysException {
    PacketHeader header = PacketHeader.peek(datagram);
    if (header != null && header.kind() == PacketHeader.Kind.RETRY) {
      int tokenStart = 7 + ownId.length + header.source().remaining();
      send(
          PacketHeader.copy(header.source()),
          PacketHeader.copy(
              datagram.limit(datagram.limit() - RETRY_TAG_BYTES).position(tokenStart)));
    }
  }

  private void send(byte[] serverId, byte @Nullable [] token)
      throws IOException, MissingKeysException {
    InitialPacket packet = new InitialPacket(VERSION, ownId, serverId, token, clientHello);
    packet.setPacketNumber(0);
    packet.addFrame(new Padding(PADDED_BYTES - packet.estimateLength(0)));
    socket.write(ByteBuffer.wrap(packet.generatePacketBytes(keys(serverId))));
  }
}
