package io.mcquic.internal.runtime;

import io.mcquic.internal.channel.source.MemberSnapshot;
import io.mcquic.internal.wire.Cause;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/** A member of a server's channel, as events and streams name it. For use from any thread. */
public interface MemberHandle {
  long id();

  String channel();

  InetSocketAddress address();

  PeerIdentity peer();

  /** Returns why it is no longer a member, or no cause while it is. */
  Cause departure();

  MemberSnapshot snapshot();

  PeerStream openStream() throws IOException;

  /** Returns what its channel offers the member's streams to, if anything. */
  @Nullable Predicate<PeerStream> streamAcceptor();

  /** Ends the membership. Whatever is sent after this returns is unreadable to the member. */
  void remove();
}
