package io.mcquic.bench.jmh;

import io.mcquic.fec.internal.Gf256;
import io.mcquic.fec.internal.RepairDecoder;
import io.mcquic.fec.internal.RepairEncoder;
import io.mcquic.fec.internal.SymbolWindow;
import io.mcquic.internal.wire.PacketLayout;
import java.util.Arrays;
import org.openjdk.jmh.annotations.CompilerControl;

/**
 * Makes one repair of a block, and recovers a symbol from it. The payload counted is the block that
 * each side reads. Subclasses supply the arithmetic.
 */
abstract class RepairWorkload implements Workload {
  private static final int BLOCK = SymbolWindow.BLOCK;
  private static final int SIZE = PacketLayout.symbolSize(PACKET_SIZE, 0);

  final SymbolWindow window = new SymbolWindow(SIZE);
  final byte[] repair = new byte[SIZE];
  private int turn;

  private RepairWorkload() {
    for (int id = 0; id < BLOCK; id++) {
      System.arraycopy(Payload.array(), id * SIZE, window.put(id, SIZE), window.offset(id), SIZE);
    }
  }

  abstract void encode(int row);

  abstract void recover(int row, int lost);

  @Override
  public void transfer(long bytes, Meter meter) {
    for (long done = 0; done < bytes; done += (long) BLOCK * SIZE) {
      // Row 0 is a plain XOR, which would flatter the kernel.
      int row = 1 + turn % (RepairEncoder.ROWS - 1);
      int lost = turn++ % BLOCK;
      meter.begin();
      encode(row);
      meter.endSend();
      int offset = window.offset(lost);
      Arrays.fill(window.array(lost), offset, offset + SIZE, (byte) 0);
      window.remove(lost);
      meter.begin();
      recover(row, lost);
      meter.endReceive();
      if (!Arrays.equals(
          window.array(lost),
          offset,
          offset + SIZE,
          Payload.array(),
          lost * SIZE,
          (lost + 1) * SIZE)) {
        throw new IllegalStateException("row " + row + " gave a wrong symbol " + lost);
      }
      meter.countPacket(SIZE);
      meter.payloadBytes += (long) BLOCK * SIZE;
    }
  }

  /** The library's encoder and decoder. */
  static final class Kernel extends RepairWorkload {
    private final RepairEncoder encoder = new RepairEncoder(SIZE);
    private final RepairDecoder decoder = new RepairDecoder(window, SIZE, BLOCK);

    @Override
    void encode(int row) {
      encoder.encode(window, 0, BLOCK, row, repair, 0);
    }

    @Override
    void recover(int row, int lost) {
      decoder.addRepair(0, BLOCK, row, repair, 0, SIZE);
      decoder.recover(0);
    }
  }

  /** The usual way: a look-up in a table of all products for each byte. */
  static final class Lookup extends RepairWorkload {
    private final byte[][] products = new byte[256][256];
    private final int[] inverses = new int[256];

    Lookup() {
      for (int a = 0; a < 256; a++) {
        for (int b = 0; b < 256; b++) {
          products[a][b] = (byte) Gf256.multiply(a, b);
          inverses[a] = products[a][b] == 1 ? b : inverses[a];
        }
      }
    }

    @Override
    void encode(int row) {
      Arrays.fill(repair, (byte) 0);
      addHeldSymbols(row);
    }

    @Override
    void recover(int row, int lost) {
      addHeldSymbols(row);
      byte[] array = window.put(lost, SIZE);
      int offset = window.offset(lost);
      byte[] times = products[inverses[Gf256.coefficient(row, lost)]];
      for (int i = 0; i < SIZE; i++) {
        array[offset + i] = times[repair[i] & 0xff];
      }
    }

    private void addHeldSymbols(int row) {
      for (int id = 0; id < BLOCK; id++) {
        if (window.contains(id)) {
          multiplyAdd(
              repair, window.array(id), window.offset(id), products[Gf256.coefficient(row, id)]);
        }
      }
    }

    // Inlined into the encoder, the JIT makes this loop ten times slower.
    @CompilerControl(CompilerControl.Mode.DONT_INLINE)
    private static void multiplyAdd(byte[] target, byte[] source, int offset, byte[] times) {
      for (int i = 0; i < target.length; i++) {
        target[i] ^= times[source[offset + i] & 0xff];
      }
    }
  }
}
