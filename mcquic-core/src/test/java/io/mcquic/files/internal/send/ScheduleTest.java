package io.mcquic.files.internal.send;

import static org.assertj.core.api.Assertions.assertThat;

import io.mcquic.files.internal.format.Range;
import io.mcquic.files.internal.format.Ranges;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;

/** What goes where, in virtual time. A chunk is a MiB, and takes 10 ms. */
class ScheduleTest {
  private static final int CHUNK = 1 << 20;
  private static final long TICK = 10_000_000;

  private final Schedule schedule = new Schedule(CHUNK);
  private final List<Schedule.Need> needs = new ArrayList<>();
  private final List<Long> shared = new ArrayList<>();
  private final List<Long> alone = new ArrayList<>();
  private long now;

  private Schedule.Need need(int from, int to, boolean listens) {
    Ranges ranges = new Ranges();
    ranges.add(Range.between((long) from * CHUNK, (long) to * CHUNK));
    needs.add(schedule.add(ranges, listens, true, now));
    return needs.get(needs.size() - 1);
  }

  private Schedule.Need need(int from, int to) {
    return need(from, to, true);
  }

  private void run(long ticks) {
    for (int i = 0; i < ticks; i++, now += TICK) {
      Range range = schedule.nextShared(now);
      if (range != null) {
        schedule.onSent(shared.size());
        shared.add(range.offset() / CHUNK);
      }
      for (Schedule.Need need : needs) {
        Range own = schedule.nextAlone(need, now);
        if (own != null) {
          alone.add(own.offset() / CHUNK);
        }
      }
    }
  }

  @Test
  void mostWantedGoesFirstAndWhatOneNeedsGoesToItAlone() {
    Schedule.Need first = need(0, 4);
    need(1, 4);
    need(3, 4);
    run(5);
    assertThat(shared).isEmpty();

    schedule.start();
    run(10);

    assertThat(shared).containsExactly(3L, 1L, 2L);
    assertThat(alone).containsExactly(0L);
    assertThat(schedule.served(first)).hasValue(2);
  }

  @Test
  void hostsThatComeOneByOneShareWhatComesRoundAgain() {
    need(0, 80);
    schedule.start();
    for (int host = 1; host < 8; host++) {
      run(10);
      need(0, 80);
    }
    run(200);

    assertThat(needs).allMatch(need -> schedule.served(need).isPresent());
    assertThat(shared).hasSize(140);
    assertThat(alone).hasSize(10);
  }

  @Test
  void newcomerWaitsForCompanyAndIsThenServedAlone() {
    schedule.start();
    need(0, 10);
    run(Schedule.COMPANY_NANOS / TICK);
    assertThat(alone).isEmpty();
    run(4);
    assertThat(alone).hasSize(4);

    need(0, 10);
    run(Schedule.COMPANY_NANOS / TICK);
    assertThat(shared).as("more may be on their way").isEmpty();
    run(100);
    assertThat(shared).containsExactly(4L, 5L, 6L, 7L, 8L, 9L);
    assertThat(alone).hasSize(8);
  }

  @Test
  void streamOfNewcomersHoldsNobodyForEver() {
    schedule.start();
    Schedule.Need early = need(0, 12);
    need(0, 10);

    for (long i = 0; i < Schedule.MAX_COMPANY_NANOS / TICK + 30; i++) {
      for (int host = 0; host < 3; host++) {
        need(20, 25);
      }
      run(1);
    }

    assertThat(schedule.served(early)).isPresent();
  }

  @Test
  void hostOutsideTheGroupOrGoneCountsForNothing() {
    schedule.start();
    Schedule.Need outside = need(0, 3, false);
    need(0, 3);
    schedule.remove(need(0, 3));
    run(300);

    assertThat(shared).isEmpty();
    assertThat(alone).hasSize(6);
    assertThat(schedule.served(outside)).hasValue(-1);
  }
}
