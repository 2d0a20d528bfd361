package io.mcquic.internal.wire;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.SplittableRandom;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class FragmentsTest {
  private final Fragments.Cutter cutter = new Fragments.Cutter(7);
  private final Fragments.Joiner joiner = new Fragments.Joiner(7);

  private static byte[] packet(int seed, int length) {
    byte[] bytes = new byte[length];
    new SplittableRandom(seed).nextBytes(bytes);
    return bytes;
  }

  private List<byte[]> cut(byte[] packet, int size) {
    List<byte[]> datagrams = new ArrayList<>();
    cutter.send(
        packet,
        0,
        packet.length,
        size,
        (data, offset, length) -> datagrams.add(Arrays.copyOfRange(data, offset, offset + length)));
    return datagrams;
  }

  private List<byte[]> join(List<byte[]> datagrams) {
    List<byte[]> packets = new ArrayList<>();
    for (byte[] datagram : datagrams) {
      int length = joiner.lengthOf(datagram, 0, datagram.length);
      int whole = length == 0 ? 0 : joiner.add(datagram, 0, length);
      if (whole > 0) {
        packets.add(Arrays.copyOf(joiner.packet(), whole));
      }
    }
    return packets;
  }

  @ParameterizedTest
  @ValueSource(ints = {576, 1400, 1472})
  void everyLengthComesBackAndShowsThePathsSize(int size) {
    for (int length = size + 1; length <= PacketLayout.MAX_PACKET_SIZE; length++) {
      byte[] packet = packet(length, length);
      List<byte[]> datagrams = cut(packet, size);

      assertThat(datagrams.subList(0, datagrams.size() - 1)).allMatch(each -> each.length == size);
      assertThat(join(datagrams)).containsExactly(packet);
      assertThat(joiner.longestFragment()).isEqualTo(size);
    }
  }

  @Test
  void theLongestPacketFillsItsDatagrams() {
    assertThat(cut(packet(1, Fragments.longestPacket(1472)), 1472))
        .hasSize(6)
        .allMatch(each -> each.length == 1472);
  }

  @ParameterizedTest
  @ValueSource(ints = {0, 2, 5})
  void aLostFragmentCostsOnlyItsOwnPacket(int lost) {
    List<byte[]> datagrams = cut(packet(1, 8000), 1472);
    datagrams.remove(lost);
    datagrams.addAll(cut(packet(2, 8000), 1472));

    assertThat(join(datagrams)).containsExactly(packet(2, 8000));
  }

  @Test
  void damagedFieldsDoNotKeepTheNextPacketOut() {
    SplittableRandom random = new SplittableRandom(1);
    for (int round = 0; round < 5000; round++) {
      List<byte[]> datagrams = cut(packet(round, 8700), 1472);
      for (byte[] datagram : datagrams) {
        datagram[random.nextInt(10, 16)] = (byte) random.nextInt(256);
      }
      join(datagrams);

      assertThat(join(cut(packet(0, 3000), 1472))).containsExactly(packet(0, 3000));
    }
  }
}
