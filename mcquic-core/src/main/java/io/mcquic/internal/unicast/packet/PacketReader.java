package io.mcquic.internal.unicast.packet;

import io.mcquic.internal.kwik.core.common.EncryptionLevel;
import io.mcquic.internal.kwik.core.crypto.MissingKeysException;
import io.mcquic.internal.kwik.core.impl.DecryptionException;
import io.mcquic.internal.kwik.core.impl.InvalidPacketException;
import io.mcquic.internal.kwik.core.impl.TransportError;
import io.mcquic.internal.kwik.core.packet.PacketParser;
import io.mcquic.internal.kwik.core.packet.QuicPacket;
import io.mcquic.internal.unicast.TransportLimits;
import io.mcquic.internal.unicast.sender.KwikSender;
import java.nio.ByteBuffer;
import java.util.ArrayDeque;
import java.util.Queue;
import java.util.function.Predicate;

/** Splits one connection's datagrams into packets, and has kwik decrypt and parse them. */
public final class PacketReader {
  /** Takes the packets that could be decrypted. */
  public interface Target {
    void onPacket(QuicPacket packet) throws TransportError;
  }

  private final PacketParser parser;
  private final KwikSender sender;
  private final Predicate<PacketHeader> expected;
  private final Target target;
  private final Queue<ByteBuffer> early = new ArrayDeque<>(0);

  public PacketReader(
      PacketParser parser, KwikSender sender, Predicate<PacketHeader> expected, Target target) {
    this.parser = parser;
    this.sender = sender;
    this.expected = expected;
    this.target = target;
  }

  /** Returns false if the datagram held nothing but junk. */
  public boolean read(ByteBuffer datagram) throws TransportError {
    boolean genuine = false;
    ByteBuffer rest = datagram.slice();
    for (PacketHeader header = PacketHeader.peek(rest);
        header != null;
        header = PacketHeader.peek(rest)) {
      if (expected.test(header)) {
        genuine |= readPacket(rest.slice(rest.position(), header.length()), header.kind());
      }
      rest.position(rest.position() + header.length());
    }
    // Each round can bring one more level of keys, and there are two to wait for.
    for (int tries = genuine ? 2 * early.size() : 0; tries > 0 && !early.isEmpty(); tries--) {
      readPacket(early.remove(), PacketHeader.Kind.ONE_RTT);
    }
    return genuine;
  }

  private boolean readPacket(ByteBuffer bytes, PacketHeader.Kind kind) throws TransportError {
    QuicPacket packet;
    try {
      packet = parser.parsePacket(bytes);
    } catch (MissingKeysException e) {
      boolean late =
          kind == PacketHeader.Kind.INITIAL || sender.isDiscarded(EncryptionLevel.Handshake);
      if (!late
          && early.size() < TransportLimits.EARLY_PACKETS
          && bytes.limit() <= TransportLimits.MAX_DATAGRAM_BYTES) {
        early.add(ByteBuffer.wrap(PacketHeader.copy(bytes.rewind())));
      }
      return true;
    } catch (DecryptionException | InvalidPacketException | RuntimeException e) {
      // Unchecked, for one, when the JDK's ChaCha20 sees a duplicate packet's nonce again.
      return false;
    }
    target.onPacket(packet);
    return true;
  }
}
