package io.mcquic.internal.wire;

import java.util.ArrayList;
import java.util.List;

/**
 * MC_NACK: what a receiver lacks.
 *
 * @param nextPacket one more than the highest packet number received; later repairs are in flight
 * @param unproven packets that arrived without their proof
 */
public record NackFrame(long nextPacket, List<Loss> losses, List<Packets> unproven)
    implements Frame {
  public static final int MAX_LOSSES = 48;
  public static final int MAX_UNPROVEN = 8;

  /**
   * The losses in one block of 64 symbols.
   *
   * @param missing bit i stands for symbol {@code 64 * block + i}
   * @param repairs how many more repairs would decode them, or 0 to have them sent by unicast
   */
  public record Loss(long block, long missing, int repairs) {}

  /** A range of packet numbers. */
  public record Packets(long first, int count) {}

  @Override
  public int type() {
    return FrameType.MC_NACK;
  }

  @Override
  public void writeFields(WireWriter out) {
    out.counter(nextPacket).varint(losses.size());
    for (Loss loss : losses) {
      out.varint(loss.block()).fixed(loss.missing(), 8).varint(loss.repairs());
    }
    out.varint(unproven.size());
    for (Packets packets : unproven) {
      out.counter(packets.first()).varint(packets.count());
    }
  }

  static NackFrame read(WireReader in) throws WireException {
    long nextPacket = in.counter();
    List<Loss> losses = new ArrayList<>();
    for (int i = in.varint(0, MAX_LOSSES, "number of blocks"); i > 0; i--) {
      losses.add(new Loss(in.counter(), in.fixed(8), in.varint(0, 255, "number of repairs")));
    }
    List<Packets> unproven = new ArrayList<>();
    for (int i = in.varint(0, MAX_UNPROVEN, "number of ranges"); i > 0; i--) {
      unproven.add(new Packets(in.counter(), in.varint(1, PacketLayout.MAX_RUN, "range length")));
    }
    return new NackFrame(nextPacket, losses, unproven);
  }
}
