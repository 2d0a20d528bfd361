package io.mcquic.files.internal.send;

import static org.assertj.core.api.Assertions.assertThat;

import io.mcquic.files.internal.format.Dialogue.State;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.time.Duration;
import java.util.List;
import org.junit.jupiter.api.Test;

/** Whom a sender waits for, and who counts as failed, in virtual time. */
class AttendanceTest {
  private static final long SECOND = 1_000_000_000;
  private final Attendance attendance = new Attendance(Duration.ofSeconds(10));
  private int port;

  private void report(long id, int host, State state, long second) throws IOException {
    attendance.onReport(
        new Attendance.Id(id, 0),
        new InetSocketAddress("127.0.0." + host, ++port),
        state,
        0,
        "",
        second * SECOND);
  }

  private List<String> errors(long second) {
    return attendance.outcomes(true, second * SECOND).stream().map(Outcome::error).toList();
  }

  @Test
  void silentReceiverIsGivenUpAfterThePatience() throws IOException {
    report(1, 1, State.READY, 0);

    assertThat(attendance.isSettled(0, 10 * SECOND - 1)).isFalse();
    assertThat(attendance.isSettled(0, 10 * SECOND)).isTrue();
    assertThat(errors(10)).containsExactly("not heard from for 10 s");
  }

  @Test
  void receiverThatTheGroupDrownedGetsTimeAfterwards() throws IOException {
    report(1, 1, State.READY, 0);

    assertThat(attendance.isSettled(60 * SECOND, 65 * SECOND - 1)).isFalse();
    assertThat(attendance.isSettled(60 * SECOND, 65 * SECOND)).isTrue();
  }

  @Test
  void onlyReadyAndLivingReceiversCountAsJoined() throws IOException {
    report(1, 1, State.READY, 0);
    report(2, 2, State.PREPARING, 9);
    report(3, 3, State.READY, 9);

    assertThat(attendance.joined(9 * SECOND)).isEqualTo(2);
    assertThat(attendance.joined(10 * SECOND)).isEqualTo(1);
  }

  @Test
  void newcomerIsAwaitedUntilItIntroducesItselfOrTakesTooLong() throws IOException {
    attendance.expectNewcomer(0);
    assertThat(attendance.isSettled(0, 5 * SECOND - 1)).isFalse();
    assertThat(attendance.isSettled(0, 5 * SECOND)).isTrue();

    attendance.expectNewcomer(6 * SECOND);
    report(1, 1, State.DONE, 6);
    assertThat(attendance.isSettled(0, 6 * SECOND)).isTrue();
  }

  @Test
  void restartedReceiverIsKnownByItsIdOrItsHost() throws IOException {
    report(1, 1, State.FAILED, 0);
    report(1, 2, State.DONE, 1);
    report(2, 3, State.READY, 0);
    report(3, 3, State.FAILED, 1);
    report(4, 3, State.DONE, 2);

    assertThat(errors(20)).containsExactly("", "");
  }

  @Test
  void neighbourOnTheSameHostExcusesNobody() throws IOException {
    report(1, 1, State.READY, 0);
    report(2, 1, State.READY, 1);
    report(1, 1, State.READY, 2);
    report(2, 1, State.DONE, 3);

    assertThat(errors(20)).containsExactly("not heard from for 18 s", "");
  }
}
