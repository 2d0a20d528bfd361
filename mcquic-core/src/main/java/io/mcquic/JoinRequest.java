package io.mcquic;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.mcquic.internal.endpoint.Applicant;
import io.mcquic.internal.endpoint.Names;
import java.net.InetSocketAddress;

/** A receiver's request for a channel. Immutable. */
public final class JoinRequest {
  private final Applicant applicant;

  JoinRequest(Applicant applicant) {
    this.applicant = applicant;
  }

  /** Returns the address of the receiver's connection. */
  public InetSocketAddress address() {
    return applicant.address();
  }

  /** Returns the name of the channel, which is open. */
  public String channel() {
    return applicant.channel();
  }

  /** Returns the token that the receiver presents. Compare it in constant time. */
  public String token() {
    return new String(applicant.token().bytes(), UTF_8);
  }

  /** Returns whether the token is that of the channel's link, which is the default test. */
  public boolean hasLinkToken() {
    return applicant.hasLinkToken();
  }

  @Override
  public String toString() {
    return Names.of(address()) + " asks for '" + channel() + "'";
  }
}
