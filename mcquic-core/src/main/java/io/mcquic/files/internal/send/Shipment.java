package io.mcquic.files.internal.send;

import io.mcquic.files.internal.format.Bytes;
import io.mcquic.files.internal.format.Dialogue;
import io.mcquic.files.internal.format.Range;
import io.mcquic.files.internal.run.Fault;
import io.mcquic.files.internal.send.Responder.Step;
import java.io.IOException;
import java.util.List;
import java.util.OptionalLong;
import java.util.concurrent.atomic.AtomicLong;

/** The answer to a need: what goes to this receiver alone, and news of the rest. */
final class Shipment implements Responder.Answer {
  /** Small ranges are gathered up to this. */
  private static final int STEP_BYTES = 64 << 10;

  private final Schedule schedule;
  private final Schedule.Need need;
  private final List<SourceTree.Withdrawal> withdrawals;
  private final boolean knowsZstd;
  private final AtomicLong fetchedBytes;
  private int told;

  Shipment(
      Schedule schedule,
      Schedule.Need need,
      SourceTree tree,
      boolean knowsZstd,
      AtomicLong fetchedBytes) {
    this.schedule = schedule;
    this.need = need;
    this.knowsZstd = knowsZstd;
    this.fetchedBytes = fetchedBytes;
    withdrawals = tree.withdrawals();
  }

  @Override
  public Step next(Bytes out, Packer packer) throws Fault, IOException {
    long bytes = 0;
    while (bytes < STEP_BYTES) {
      Range range = schedule.nextAlone(need, System.nanoTime());
      if (range == null) {
        break;
      }
      packer.pack(range, knowsZstd, out::put);
      bytes += range.length();
    }
    fetchedBytes.addAndGet(bytes);
    // In this order, every file that was passed over is told before the end.
    OptionalLong served = schedule.served(need);
    for (; told < withdrawals.size(); told++) {
      if (out.size() > STEP_BYTES) {
        return Step.MORE;
      }
      SourceTree.Withdrawal withdrawal = withdrawals.get(told);
      out.room(5).put(Dialogue.WITHDRAWN).putInt(withdrawal.file());
      out.put(Dialogue.encodeText(withdrawal.fault().getMessage()));
    }
    if (served.isEmpty()) {
      return bytes > 0 ? Step.MORE : Step.IDLE;
    }
    out.room(9).put(Dialogue.SERVED).putLong(served.getAsLong());
    schedule.remove(need);
    return Step.DONE;
  }
}
