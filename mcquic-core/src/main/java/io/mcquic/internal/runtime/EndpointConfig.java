package io.mcquic.internal.runtime;

import io.mcquic.internal.channel.Workers;
import io.mcquic.internal.net.Interfaces;
import java.io.IOException;
import java.net.NetworkInterface;
import java.time.Duration;
import java.util.concurrent.Executor;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** The settings that servers and clients share. The public builders describe them. */
public record EndpointConfig(
    @Nullable String multicastInterface,
    int socketBufferBytes,
    boolean portableSockets,
    @Nullable Executor executor,
    Workers workers,
    @Nullable Consumer<EndpointEvent> events,
    @Nullable Consumer<WayChange> ways,
    @Nullable Consumer<PeerStream> streams,
    @Nullable Consumer<String> keyLog,
    Duration idleTimeout) {
  /** Returns the interface that the application has named for multicast, if it has. */
  public @Nullable NetworkInterface chosenInterface() throws IOException {
    return multicastInterface == null ? null : Interfaces.byName(multicastInterface);
  }
}
