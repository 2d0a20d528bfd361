package io.mcquic.internal.channel.source.packet;

import io.mcquic.fec.internal.RepairEncoder;
import io.mcquic.fec.internal.SymbolWindow;
import io.mcquic.internal.channel.Time;
import io.mcquic.internal.channel.source.SourceSettings;
import io.mcquic.internal.channel.source.rate.PacketSizes;
import io.mcquic.internal.wire.ChannelInfo;
import io.mcquic.internal.wire.ExpireFrame;
import io.mcquic.internal.wire.FrameType;
import io.mcquic.internal.wire.PacketLayout;
import io.mcquic.internal.wire.StatusFrame;
import io.mcquic.internal.wire.WireWriter;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Writes the payloads of the packets that leave together: symbols and repairs, or a status. */
public final class Burst {

  private final Sealer sealer;
  private final RepairEncoder encoder;
  private final WireWriter control;

  /** The payloads of repairs, which last until their burst is sealed. */
  private final List<WireWriter> repairs = new ArrayList<>();

  private int repairsUsed;
  private final WireWriter inPlace = new WireWriter(0);
  private final PacketSizes sizes;
  private int room;
  private long micros;

  /** What a full packet has beyond its symbol. */
  private final int overhead;

  public Burst(SourceSettings settings, PacketSizes sizes, Sealer sealer) {
    ChannelInfo info = settings.info();
    this.sizes = sizes;
    overhead = info.packetSize() - info.symbolSize();
    this.sealer = sealer;
    encoder = new RepairEncoder(info.symbolSize(settings.maxPacketSize()));
    control = new WireWriter(settings.maxDatagramSize());
  }

  public void begin(int maxPackets, long now) {
    room = Math.min(maxPackets, sealer.begin(sizes.largestUsed()));
    micros = now / Time.MICRO;
    repairsUsed = 0;
  }

  public int room() {
    return room;
  }

  /** Adds a symbol where it lies, with the frame's fields in the room before it. */
  public void addSymbol(SymbolWindow window, long id) {
    int length = window.length(id);
    // Fields and padding take at most SYMBOL_HEADER_LENGTH, which the headroom holds.
    int fields = 6 + WireWriter.varintLength(id);
    int padding = padding(fields, length);
    byte[] array = window.array(id);
    int start = window.offset(id) - fields - padding;
    inPlace
        .reset(array, start)
        .padding(padding)
        .varint(FrameType.SOURCE_SYMBOL)
        .varint(id)
        .fixed(micros, 4);
    add(array, start, inPlace.position() + length);
  }

  /** Adds a repair of the symbols {@code first..end-1}, and returns its packet number. */
  public long addRepair(SymbolWindow window, long first, long end, int row) {
    int covered = (int) (end - first);
    int length = RepairEncoder.lengthOf(window, first, covered);
    if (repairsUsed == repairs.size()) {
      repairs.add(new WireWriter(0));
    }
    WireWriter payload = repairs.get(repairsUsed++);
    if (payload.array().length < PacketLayout.SYMBOL_HEADER_LENGTH + length) {
      payload.reset(new byte[PacketLayout.SYMBOL_HEADER_LENGTH + length], 0);
    }
    payload.rewind().padding(padding(8 + WireWriter.varintLength(first), length));
    payload.varint(FrameType.REPAIR).varint(first).u8(covered).u8(row).fixed(micros, 4);
    payload.advance(
        encoder.encode(window, first, covered, row, payload.array(), payload.position()));
    return add(payload.array(), 0, payload.position());
  }

  /** A packet with a full symbol is padded to exactly the packet size. */
  private int padding(int headerLength, int symbolLength) {
    return sizes.isFull(symbolLength + overhead)
        ? PacketLayout.SYMBOL_HEADER_LENGTH - headerLength
        : 0;
  }

  /** Sends a heartbeat on its own. One that is padded to a length lets receivers test the path. */
  public void sendStatus(StatusFrame status, @Nullable ExpireFrame expiry, int length) {
    control.rewind().u8(FrameType.PING);
    status.write(control);
    if (expiry != null) {
      expiry.writeFields(control.varint(FrameType.MC_EXPIRE));
    }
    sealer.sendStatus(control, length);
  }

  private long add(byte[] plain, int from, int to) {
    room--;
    return sealer.add(plain, from, to);
  }
}
