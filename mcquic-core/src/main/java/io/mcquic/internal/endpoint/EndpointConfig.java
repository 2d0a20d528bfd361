package io.mcquic.internal.endpoint;

import io.mcquic.internal.channel.Workers;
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
    @Nullable Consumer<Notice> events,
    @Nullable Consumer<PeerStream> streams,
    @Nullable Consumer<String> keyLog) {
  /** How long a connection outlives the last packet from its peer. Clients ping well within it. */
  static final Duration IDLE_TIMEOUT = Duration.ofSeconds(15);
}
