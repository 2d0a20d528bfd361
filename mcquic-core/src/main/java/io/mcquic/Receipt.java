package io.mcquic;

import io.mcquic.internal.runtime.MemberHandle;
import io.mcquic.internal.server.Confirmations;
import java.util.List;

/**
 * The answer to {@link Channel#confirm()}. Immutable.
 *
 * <p>{@link #complete()} and {@link #incomplete()} tell who has every message. {@link #confirmed()}
 * and {@link #failed()} only tell who has kept up, which also a member that joined late or lost
 * messages does. Of the members that have left, a channel remembers the latest 256, or as many as
 * it has had at one time, and those that an open receipt is yet to report.
 */
public final class Receipt {
  private final Confirmations.Result result;

  Receipt(Confirmations.Result result) {
    this.result = result;
  }

  /** Returns how many messages the receipt is for: all of the run up to then. */
  public long messages() {
    return result.messages();
  }

  /**
   * Returns whether the channel has had a member, and each that it has had is {@link #complete()}.
   */
  public boolean isComplete() {
    return !result.complete().isEmpty() && result.incomplete().isEmpty() && !result.forgotten();
  }

  /**
   * Returns the members, present or gone, whose listeners have taken every one of those messages. A
   * snapshot, or a start after a position, counts for the messages up to there.
   */
  public List<Member> complete() {
    return members(result.complete());
  }

  /** Returns all other members: they joined late, were told of a loss, or went away too soon. */
  public List<Member> incomplete() {
    return members(result.incomplete());
  }

  /**
   * Returns the members whose listeners have taken each of those messages since they joined, or
   * news of its loss. This and {@link #failed()} list the present members, and those that have left
   * since the last receipt that was given before this one was asked for.
   */
  public List<Member> confirmed() {
    return members(result.confirmed());
  }

  /** Returns the members that went away before that. {@link Member#departure()} says why. */
  public List<Member> failed() {
    return members(result.failed());
  }

  private static List<Member> members(List<MemberHandle> handles) {
    return handles.stream().map(Member::new).toList();
  }

  @Override
  public String toString() {
    return messages()
        + " messages: "
        + result.complete().size()
        + " members have all, "
        + result.incomplete().size()
        + " do not";
  }
}
