package io.mcquic.internal.server;

import io.mcquic.internal.channel.source.membership.PeerBudget;
import io.mcquic.internal.runtime.PeerStream;
import java.lang.ref.WeakReference;
import java.util.HashSet;
import java.util.Map;
import java.util.Set;
import java.util.WeakHashMap;
import java.util.concurrent.Semaphore;
import org.jspecify.annotations.Nullable;

/**
 * Who is behind some connections, with the budget that they share. On the server's loop, but for
 * its name.
 */
final class ServerPeer {
  static final int MAX_CONNECTIONS = 16;
  static final int MAX_SUBSCRIPTIONS = 1024;

  /** The registry's entry lasts as long as this does. */
  private record Name(String text) {}

  final PeerBudget budget = new PeerBudget();
  final Semaphore handlers = new Semaphore(PeerStream.MAX_HANDLERS);
  final Set<ServerConnection> connections = new HashSet<>(2);
  private final Name name;

  private ServerPeer(Name name) {
    this.name = name;
  }

  String name() {
    return name.text();
  }

  /** Returns why it cannot have one more subscription on a connection, or null if it can. */
  @Nullable String lackOfRoom(ServerConnection connection) {
    boolean known = connections.contains(connection);
    if (!known && connections.size() >= MAX_CONNECTIONS) {
      return "a peer may have " + MAX_CONNECTIONS + " connections";
    }
    int subscriptions = known ? 0 : connection.admittedSubscriptions();
    for (ServerConnection each : connections) {
      subscriptions += each.admittedSubscriptions();
    }
    return subscriptions < MAX_SUBSCRIPTIONS
        ? null
        : "a peer may have " + MAX_SUBSCRIPTIONS + " subscriptions";
  }

  /** A server's peers. One is remembered for as long as a connection or a member refers to it. */
  static final class Registry {
    private final Map<Name, WeakReference<ServerPeer>> named = new WeakHashMap<>();
    private long anonymous;

    ServerPeer named(String text) {
      Name name = new Name(text);
      WeakReference<ServerPeer> known = named.get(name);
      ServerPeer peer = known == null ? null : known.get();
      if (peer == null) {
        peer = new ServerPeer(name);
        named.remove(name);
        named.put(name, new WeakReference<>(peer));
      }
      return peer;
    }

    ServerPeer anonymous() {
      return new ServerPeer(new Name("#" + ++anonymous));
    }
  }
}
