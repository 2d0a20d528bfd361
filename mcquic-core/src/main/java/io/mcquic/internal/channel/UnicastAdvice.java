package io.mcquic.internal.channel;

import io.mcquic.internal.wire.Cause;

/** What an operator can do about a move to unicast. */
public final class UnicastAdvice {
  private UnicastAdvice() {}

  public static String of(Cause cause) {
    return switch (cause) {
      case NO_MULTICAST ->
          "no multicast packet arrives: see whether the sender names a cause, and check its TTL, both sides' interface, and that firewalls pass the group's UDP port and IGMP or MLD";
      case MULTICAST_SILENT ->
          "multicast stopped arriving: see whether the sender reports a network error, and check for a new firewall rule or route, and that switches with IGMP snooping have a querier";
      case LARGE_PACKETS_LOST ->
          "only small multicast packets arrive: the path's MTU is too low, so lower the sender's packet size";
      case JOIN_FAILED -> "the receiver's host cannot join the group; the event there says why";
      case FORGERY -> "a member of the group forged data: remove it, or use the batch method";
      case SLOW_LINK -> "the link to this receiver is far slower than the group's";
      case SLOW_CONSUMER -> "this receiver takes messages far more slowly than the group";
      case REQUESTED -> "the application asked for unicast";
      default -> "";
    };
  }
}
