package io.mcquic.internal.wire;

import java.util.Arrays;

/**
 * Carries packets that are longer than a path's datagrams. A packet that lacks a fragment is lost.
 */
public final class Fragments {
  /**
   * After the type come a serial, the index, the packet's length and the length of a full share.
   */
  private static final int SERIAL = CopyDatagrams.HEADER_LENGTH;

  private static final int INDEX = SERIAL + 1;
  private static final int LENGTH = INDEX + 1;
  private static final int SHARE = LENGTH + 2;
  private static final int HEADER_LENGTH = SHARE + 2;

  private Fragments() {}

  /** Takes a datagram, which is valid during the call. */
  public interface Outlet {
    void send(byte[] data, int offset, int length);
  }

  /** Returns the longest packet whose fragments all fill datagrams of a size. */
  public static int longestPacket(int datagramSize) {
    int share = datagramSize - HEADER_LENGTH;
    return PacketLayout.MAX_PACKET_SIZE / share * share;
  }

  /** Cuts packets. The fragments are full but for the last, so that one system call takes them. */
  public static final class Cutter {
    private final byte[] header;
    private byte[] fragment = new byte[0];

    public Cutter(long channelId) {
      header =
          CopyDatagrams.start(new WireWriter(HEADER_LENGTH), channelId, CopyDatagrams.FRAGMENT)
              .array();
    }

    /** Passes a packet on in datagrams of at most a size. */
    public void send(byte[] data, int offset, int length, int size, Outlet to) {
      if (length <= size) {
        to.send(data, offset, length);
        return;
      }
      if (fragment.length < size) {
        fragment = Arrays.copyOf(header, size);
      }
      int share = size - HEADER_LENGTH;
      // The packet number's last byte, under its protection, tells neighbours apart.
      fragment[SERIAL] = data[offset + PacketLayout.HEADER_LENGTH - 1];
      BigEndian.put(fragment, LENGTH, 2, length);
      BigEndian.put(fragment, SHARE, 2, share);
      for (int index = 0, at = 0; at < length; index++, at += share) {
        int part = Math.min(share, length - at);
        fragment[INDEX] = (byte) index;
        System.arraycopy(data, offset + at, fragment, HEADER_LENGTH, part);
        to.send(fragment, 0, HEADER_LENGTH + part);
      }
    }
  }

  /** Puts together the fragments that come by one way, in their order. */
  public static final class Joiner {
    private final byte[] header;
    private byte[] packet = new byte[0];
    private byte serial;
    private int filled = -1;
    private int longestFragment;

    public Joiner(long channelId) {
      header =
          CopyDatagrams.start(new WireWriter(SERIAL), channelId, CopyDatagrams.FRAGMENT).array();
    }

    /** Returns the length of the fragment with which some bytes begin, or 0 if it is none. */
    public int lengthOf(byte[] data, int offset, int length) {
      if (length <= HEADER_LENGTH
          || !Arrays.equals(data, offset, offset + SERIAL, header, 0, SERIAL)) {
        return 0;
      }
      int share = u16(data, offset + SHARE);
      int part =
          Math.min(share, u16(data, offset + LENGTH) - (data[offset + INDEX] & 0xff) * share);
      return part > 0 && HEADER_LENGTH + part <= length ? HEADER_LENGTH + part : 0;
    }

    /** Takes a fragment of its true length, and returns that of the packet which it ends, or 0. */
    public int add(byte[] data, int offset, int length) {
      int index = data[offset + INDEX] & 0xff;
      int whole = u16(data, offset + LENGTH);
      if (index == 0) {
        serial = data[offset + SERIAL];
        filled = longestFragment = 0;
        packet = packet.length == 0 ? new byte[PacketLayout.MAX_PACKET_SIZE] : packet;
      }
      if (serial != data[offset + SERIAL]
          || filled != index * u16(data, offset + SHARE)
          || whole > packet.length) {
        return 0;
      }
      System.arraycopy(data, offset + HEADER_LENGTH, packet, filled, length - HEADER_LENGTH);
      filled += length - HEADER_LENGTH;
      longestFragment = Math.max(longestFragment, length);
      return filled == whole ? whole : 0;
    }

    /** Returns the array that begins with the latest packet, until the next fragment is added. */
    public byte[] packet() {
      return packet;
    }

    /** Returns the longest datagram that has brought that packet. */
    public int longestFragment() {
      return longestFragment;
    }

    private static int u16(byte[] data, int at) {
      return (data[at] & 0xff) << Byte.SIZE | (data[at + 1] & 0xff);
    }
  }
}
