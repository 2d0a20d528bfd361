package io.mcquic;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.mcquic.internal.runtime.Names;
import io.mcquic.internal.server.SubscribeRequest;
import java.net.InetSocketAddress;

/** A receiver's request for a channel. Immutable. */
public final class JoinRequest {
  private final SubscribeRequest asked;

  JoinRequest(SubscribeRequest asked) {
    this.asked = asked;
  }

  /** Returns the address of the receiver's connection. */
  public InetSocketAddress address() {
    return asked.address();
  }

  /** Returns the name of the channel, which is open. */
  public String channel() {
    return asked.channel();
  }

  /** Returns the token that the receiver presents. Compare it in constant time. */
  public String token() {
    return new String(asked.token().bytes(), UTF_8);
  }

  /** Returns whether it asks only to forward. A {@link Forwarder} gets no key, and is no member. */
  public boolean isForwarder() {
    return asked.forwarder();
  }

  /**
   * Returns whether the token is that of the channel's link, or for a forwarder that of {@link
   * Channel#forwarderLink()}. This is the default test.
   */
  public boolean hasLinkToken() {
    return asked.hasLinkToken();
  }

  @Override
  public String toString() {
    return Names.of(address()) + " asks for '" + channel() + "'";
  }
}
