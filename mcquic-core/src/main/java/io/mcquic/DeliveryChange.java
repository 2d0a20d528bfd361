package io.mcquic;

import io.mcquic.internal.runtime.WayChange;
import java.util.Optional;

/** Tells that a receiver gets a channel's data by another way. Immutable. */
public final class DeliveryChange {
  private final WayChange change;

  DeliveryChange(WayChange change) {
    this.change = change;
  }

  /** Returns the name of the channel. */
  public String channel() {
    return change.channel();
  }

  /** Returns the member, at a server. */
  public Optional<Member> member() {
    return Optional.ofNullable(change.member()).map(Member::new);
  }

  /** Returns the way from now on. */
  public Delivery delivery() {
    return Delivery.of(change.way());
  }

  @Override
  public String toString() {
    return "'"
        + channel()
        + "' goes by "
        + delivery()
        + member().map(member -> " to " + member).orElse("");
  }
}
