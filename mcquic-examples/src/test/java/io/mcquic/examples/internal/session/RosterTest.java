package io.mcquic.examples.internal.session;

import static org.assertj.core.api.Assertions.assertThat;

import io.mcquic.examples.internal.session.Dialogue.State;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.time.Duration;
import java.util.List;
import org.junit.jupiter.api.Test;

/** Whom a sender waits for, and who counts as failed, in virtual time. */
class RosterTest {
  private static final long SECOND = 1_000_000_000;
  private final Roster roster = new Roster(Duration.ofSeconds(10));
  private int port;

  private void report(long id, int host, State state, long second) throws IOException {
    roster.onReport(
        id, new InetSocketAddress("127.0.0." + host, ++port), state, 0, "", second * SECOND);
  }

  private List<String> errors(long second) {
    return roster.outcomes(second * SECOND).stream().map(Roster.Outcome::error).toList();
  }

  @Test
  void silentReceiverIsGivenUpAfterThePatience() throws IOException {
    report(1, 1, State.READY, 0);

    assertThat(roster.isSettled(0, 10 * SECOND - 1)).isFalse();
    assertThat(roster.isSettled(0, 10 * SECOND)).isTrue();
    assertThat(errors(10)).containsExactly("not heard from for 10 s");
  }

  @Test
  void receiverThatTheGroupDrownedGetsTimeAfterwards() throws IOException {
    report(1, 1, State.READY, 0);

    assertThat(roster.isSettled(60 * SECOND, 65 * SECOND - 1)).isFalse();
    assertThat(roster.isSettled(60 * SECOND, 65 * SECOND)).isTrue();
  }

  @Test
  void onlyReadyAndLivingReceiversCountAsJoined() throws IOException {
    report(1, 1, State.READY, 0);
    report(2, 2, State.PREPARING, 9);
    report(3, 3, State.READY, 9);

    assertThat(roster.joined(9 * SECOND)).isEqualTo(2);
    assertThat(roster.joined(10 * SECOND)).isEqualTo(1);
  }

  @Test
  void newcomerIsAwaitedUntilItIntroducesItselfOrTakesTooLong() throws IOException {
    roster.expectNewcomer(0);
    assertThat(roster.isSettled(0, 5 * SECOND - 1)).isFalse();
    assertThat(roster.isSettled(0, 5 * SECOND)).isTrue();

    roster.expectNewcomer(6 * SECOND);
    report(1, 1, State.DONE, 6);
    assertThat(roster.isSettled(0, 6 * SECOND)).isTrue();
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
