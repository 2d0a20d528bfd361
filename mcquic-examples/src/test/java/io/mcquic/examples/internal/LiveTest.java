package io.mcquic.examples.internal;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.ByteArrayInputStream;
import java.io.PipedInputStream;
import java.io.PipedOutputStream;
import org.junit.jupiter.api.Test;

/** The pipe, and the forms that only report. */
class LiveTest extends Commands {
  @Test
  void pipeCarriesBulkAndNothing() throws Exception {
    for (int size : new int[] {1_000_000, 0}) {
      Run sender = sendWith(new ByteArrayInputStream(bytes(size, 1)), "-");

      assertThat(receive(sender, "-").exits(0).out.toByteArray()).isEqualTo(bytes(size, 1));
      assertThat(sender.exits(0).json().get("bytes").asInt()).isEqualTo(size);
    }
  }

  @Test
  void pipeTricklesAndALatecomerWritesNothing() throws Exception {
    PipedOutputStream typing = new PipedOutputStream();
    Run sender = sendWith(new PipedInputStream(typing), "-");
    Run early = receive(sender, "-");
    typing.write("one ".getBytes(UTF_8));
    typing.flush();
    early.out.await("one ");

    Run late = receive(sender, "-");
    late.err.await("joined");
    typing.write("two".getBytes(UTF_8));
    typing.flush();

    assertThat(late.fails(1)).contains("missed the first 4 B");
    typing.close();
    assertThat(late.out.size()).isZero();
    assertThat(early.exits(0).out.text()).isEqualTo("one two");
    assertThat(sender.fails(1)).contains("1 of 2 receivers failed");
  }

  @Test
  void pipeThatIsCutShortFailsItsReceiver() throws Exception {
    try (PipedOutputStream typing = new PipedOutputStream()) {
      Run sender = sendWith(new PipedInputStream(typing), "-");
      Run receiver = receive(sender, "-");
      typing.write('x');
      typing.flush();
      receiver.out.await("x");

      sender.pressCtrlC().exits(130);

      assertThat(receiver.fails(1)).contains("the sender stopped");
    }
  }

  @Test
  void doctorFindsBothPathsAndStartsNoTransfer() throws Exception {
    Run sender = send(file("file", 1));

    Run doctor = run("doctor", sender.link(), "--json").exits(0);

    assertThat(doctor.err.text()).contains("unicast: works", "multicast: works");
    assertThat(doctor.json().get("largestPacket").asInt()).isIn(1400, 1472, 8952);
    assertThat(sender.err.text()).doesNotContain("sending");
  }

  @Test
  void demoRepairsItsLosses() throws Exception {
    Run demo = run("demo", "--receivers", 2, "--size", "1MB", "--loss", "5%", "--json").exits(0);

    assertThat(demo.json().get("receivers"))
        .hasSize(2)
        .allSatisfy(
            receiver -> {
              assertThat(receiver.get("ok").asBoolean()).isTrue();
              assertThat(receiver.get("repairedPackets").asInt()).isPositive();
            });
  }
}
