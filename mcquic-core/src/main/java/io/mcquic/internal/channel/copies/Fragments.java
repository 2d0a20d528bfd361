package io.mcquic.internal.channel.copies;

import io.mcquic.internal.wire.CopyDatagrams;
import io.mcquic.internal.wire.PacketLayout;
import io.mcquic.internal.wire.WireWriter;
import java.net.InetSocketAddress;
import java.nio.ByteBuffer;
import org.jspecify.annotations.Nullable;

/** Carries packets over a path that is too small for them. A packet that lacks a piece is lost. */
public final class Fragments {
  private Fragments() {}

  /** Returns an outlet that cuts each datagram which is longer than a size, unless that is 0. */
  public static DatagramOutlet cutting(long channelId, int size, DatagramOutlet next) {
    return size == 0 ? next : new Cutter(channelId, size, next);
  }

  private static final class Cutter implements DatagramOutlet {
    private final long channelId;
    private final int size;
    private final DatagramOutlet next;
    private final WireWriter piece;

    Cutter(long channelId, int size, DatagramOutlet next) {
      this.channelId = channelId;
      this.size = size;
      this.next = next;
      piece = new WireWriter(size);
    }

    @Override
    public void send(byte[] data, int offset, int length, InetSocketAddress to) {
      if (length <= size) {
        next.send(data, offset, length, to);
        return;
      }
      int count = (length - 1) / (size - CopyDatagrams.PIECE_HEADER_LENGTH) + 1;
      // Equal lengths let one system call take them all.
      int each = (length - 1) / count + 1;
      // The packet number's last byte, under its protection, tells neighbours apart.
      int serial = data[offset + PacketLayout.HEADER_LENGTH - 1] & 0xff;
      for (int index = 0; index < count; index++) {
        int part = Math.min(each, length - index * each);
        CopyDatagrams.start(piece, channelId, CopyDatagrams.PIECE)
            .u8(serial)
            .u8(index)
            .fixed(length, 2)
            .raw(data, offset + index * each, part)
            .padding(each - part);
        next.send(piece.array(), 0, piece.position(), to);
      }
    }
  }

  /** Puts together the pieces that come in their order. */
  public static final class Joiner {
    private byte[] packet = new byte[0];
    private int serial = -1;
    private int filled;

    /** Takes a piece, and returns the packet that it completes, valid until the next call. */
    public @Nullable ByteBuffer add(ByteBuffer piece) {
      int fields = piece.position() + CopyDatagrams.HEADER_LENGTH;
      int each = piece.remaining() - CopyDatagrams.PIECE_HEADER_LENGTH;
      if (each <= 0) {
        return null;
      }
      int index = piece.get(fields + 1) & 0xff;
      int length = piece.getShort(fields + 2) & 0xffff;
      if (index == 0) {
        serial = piece.get(fields) & 0xff;
        filled = 0;
        packet = packet.length == 0 ? new byte[PacketLayout.MAX_PACKET_SIZE] : packet;
      }
      if (serial != (piece.get(fields) & 0xff)
          || filled != index * each
          || filled >= length
          || length > packet.length) {
        return null;
      }
      int part = Math.min(each, length - filled);
      piece.get(piece.position() + CopyDatagrams.PIECE_HEADER_LENGTH, packet, filled, part);
      filled += part;
      return filled == length ? ByteBuffer.wrap(packet, 0, length) : null;
    }
  }
}
