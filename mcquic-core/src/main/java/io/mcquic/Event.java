package io.mcquic;

import io.mcquic.internal.runtime.EndpointEvent;
import java.util.Optional;
import java.util.concurrent.Flow;

/** Something that happened to a connection, a channel or a member. Immutable. */
public final class Event {
  /** What happened. */
  public enum Kind {
    /** A receiver was admitted to a channel. */
    JOINED,
    /** A membership ended, for the event's reason. */
    LEFT,
    /** Multicast has proved to reach the receiver. */
    MOVED_TO_MULTICAST,
    /** The receiver is served by unicast. The detail hints at a remedy. */
    MOVED_TO_UNICAST,
    /** A connection broke. The receiver tries to reconnect, and keeps its place meanwhile. */
    DISCONNECTED,
    /** The receiver is back. */
    RECONNECTED,
    /** The receiver found a new run of the sender. If it goes on, message numbers start again. */
    SENDER_RESTARTED,
    /** The sender has begun to use a new group key. */
    KEY_ROTATED,
    /** Messages were lost on a subscription that feeds a {@link Flow.Publisher}. */
    MESSAGES_LOST,
    /** A socket began to fail. There is one event for each spell. */
    NETWORK_ERROR
  }

  private final EndpointEvent event;

  Event(EndpointEvent event) {
    this.event = event;
  }

  /** Returns what happened. */
  public Kind kind() {
    return Kind.valueOf(event.what().name());
  }

  /** Returns why, or {@link Reason#NONE}. */
  public Reason reason() {
    return Reason.of(event.cause());
  }

  /** Returns the name of the channel, unless the event concerns a whole client or server. */
  public Optional<String> channel() {
    return Optional.of(event.channel()).filter(name -> !name.isEmpty());
  }

  /** Returns the member, for a server's events that concern one. */
  public Optional<Member> member() {
    return Optional.ofNullable(event.member()).map(Member::new);
  }

  /** Returns an explanation for people, which may be empty. It has no control characters. */
  public String detail() {
    return event.detail();
  }

  @Override
  public String toString() {
    return event.toString();
  }
}
