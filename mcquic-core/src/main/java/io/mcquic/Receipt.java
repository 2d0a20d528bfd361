package io.mcquic;

import io.mcquic.internal.server.Confirmations;
import java.util.List;

/**
 * The answer to {@link Channel#confirm()}. It lists the present members, and those that have left
 * since the previous receipt: the latest 256, or as many as the channel has had at one time. A
 * member that joined late confirms the messages since then. Immutable.
 */
public final class Receipt {
  private final long messages;
  private final List<Member> confirmed;
  private final List<Member> failed;

  Receipt(Confirmations.Result result) {
    messages = result.messages();
    confirmed = result.confirmed().stream().map(Member::new).toList();
    failed = result.failed().stream().map(Member::new).toList();
  }

  /** Returns how many messages the receipt is for. */
  public long messages() {
    return messages;
  }

  /** Returns the members whose listeners have taken each of those messages, or news of its loss. */
  public List<Member> confirmed() {
    return confirmed;
  }

  /** Returns the members that went away before that. {@link Member#departure()} says why. */
  public List<Member> failed() {
    return failed;
  }

  @Override
  public String toString() {
    return messages
        + " messages: "
        + confirmed.size()
        + " members confirmed, "
        + failed.size()
        + " failed";
  }
}
