package io.mcquic;

import io.mcquic.internal.runtime.MemberHandle;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * A receiver in one channel, as the sender sees it. It stays the same across reconnections.
 * Thread-safe.
 */
public final class Member {
  private final MemberHandle handle;

  Member(MemberHandle handle) {
    this.handle = handle;
  }

  /** Returns a number that no other member of the channel has had. */
  public long id() {
    return handle.id();
  }

  /** Returns the name of its channel. */
  public String channel() {
    return handle.channel();
  }

  /** Returns who it is, as admission found. */
  public Peer peer() {
    return new Peer(handle.peer());
  }

  /** Returns the address of its latest connection. */
  public InetSocketAddress address() {
    return handle.address();
  }

  /** Returns why it is no longer a member, or nothing while it is. */
  public Optional<Reason> departure() {
    return Optional.of(Reason.of(handle.departure())).filter(reason -> reason != Reason.NONE);
  }

  /** Returns its statistics, which stay available after it has left. */
  public MemberStats stats() {
    return new MemberStats(handle.snapshot());
  }

  /**
   * Opens a stream to its client's {@link StreamHandler}. Blocks while too many are open.
   *
   * @throws IOException if its client has no connection at the moment
   */
  public QuicStream openStream() throws IOException {
    return new QuicStream(McquicException.translating(handle::openStream));
  }

  /**
   * Ends its membership and any other that its peer has in the channel, and replaces the group key:
   * it cannot read what is sent after this returns. Whoever still has a valid token can subscribe
   * anew, so refuse it in your {@link Admission} too. If its client has been admitted to nothing
   * else, the connection is closed a second later.
   */
  public void remove() {
    handle.remove();
  }

  @Override
  public boolean equals(@Nullable Object other) {
    return other instanceof Member member && member.handle.equals(handle);
  }

  @Override
  public int hashCode() {
    return handle.hashCode();
  }

  @Override
  public String toString() {
    return handle.toString();
  }
}
