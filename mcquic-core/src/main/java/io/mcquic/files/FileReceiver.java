package io.mcquic.files;

import io.mcquic.McquicClient;
import io.mcquic.SubscriptionOptions;
import io.mcquic.SubscriptionStats;
import io.mcquic.files.internal.receive.FolderReceiving;
import io.mcquic.files.internal.receive.PipeReceiving;
import io.mcquic.files.internal.receive.SharedClient;
import io.mcquic.files.internal.run.Job;
import io.mcquic.files.internal.tree.Changes;
import io.mcquic.files.internal.tree.TargetOptions;
import java.io.OutputStream;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.function.BiConsumer;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * Receives what a {@link FileSender} offers.
 *
 * <pre>{@code
 * try (var client = McquicClient.connect(link);
 *     var receiver = FileReceiver.builder(Path.of("downloads")).start(client)) {
 *   receiver.awaitEnd();
 * }
 * }</pre>
 *
 * <p>Files grow in a hidden folder, and get their names once all are verified. After a failure, the
 * next receiver of the same files goes on from there. A client can have any number of receivers
 * beside its other subscriptions.
 */
public final class FileReceiver extends Transfer {
  private final SharedClient client;

  private FileReceiver(Job job, SharedClient client) {
    super(job);
    this.client = client;
  }

  /** Starts from the defaults, for files that go into a folder. It is made if need be. */
  public static Builder builder(Path folder) {
    return new Builder(Objects.requireNonNull(folder), null);
  }

  /**
   * Starts from the defaults, for a pipe. Its bytes are written as they come, so they are known to
   * be all only once the transfer has ended well. The stream is then flushed, and left open.
   */
  public static Builder builder(OutputStream pipe) {
    return new Builder(null, Objects.requireNonNull(pipe));
  }

  /** Returns the statistics of its subscriptions, the latest last. An outage may take a new one. */
  public List<SubscriptionStats> subscriptionStats() {
    return client.stats();
  }

  /** Returns how often the connection has broken during the transfer. */
  public int outages() {
    return client.outages();
  }

  @Override
  public String toString() {
    return "receiver, " + progress();
  }

  /**
   * Collects settings. Those that are for files throw {@link IllegalStateException} for a pipe. Not
   * thread-safe.
   */
  public static final class Builder {
    private final @Nullable Path folder;
    private final @Nullable OutputStream pipe;
    private final List<Consumer<SubscriptionOptions.Builder>> subscription = new ArrayList<>();
    private boolean overwrite;
    private boolean delete;
    private boolean sync = true;
    private boolean device;
    private @Nullable BiConsumer<Changes.Kind, String> dryRun;
    private TransferListener listener = new TransferListener() {};

    private Builder(@Nullable Path folder, @Nullable OutputStream pipe) {
      this.folder = folder;
      this.pipe = pipe;
    }

    /**
     * With true, files that exist are replaced. By default one that differs from the sender's fails
     * the transfer before any data is sent. For files.
     */
    public Builder overwrite(boolean replaced) {
      requireFiles("overwrite");
      overwrite = replaced;
      return this;
    }

    /**
     * With true, whatever the sender's folders lack is removed from them, once all else is
     * verified. Nothing outside those folders is, and nothing that the sender has excluded. For
     * files.
     */
    public Builder delete(boolean deleted) {
      requireFiles("delete");
      delete = deleted;
      return this;
    }

    /**
     * With false, files are not flushed to the disk, and may not survive a power cut. For files.
     */
    public Builder sync(boolean flushed) {
      requireFiles("sync");
      sync = flushed;
      return this;
    }

    /**
     * With true, the path is a block device, and the sender's one file is written over its start.
     * With {@link #overwrite} too, the device is read first, and only what differs is sent. For
     * files.
     */
    public Builder device(boolean blockDevice) {
      requireFiles("device");
      device = blockDevice;
      return this;
    }

    /**
     * Changes nothing, and tells on the transfer's thread what would change. The sender does not
     * count it as a receiver. After a conflict it fails as the transfer would. For files.
     */
    public Builder dryRun(Consumer<FileChange> changes) {
      requireFiles("dryRun");
      Objects.requireNonNull(changes);
      dryRun =
          (kind, path) ->
              changes.accept(new FileChange(FileChange.Kind.valueOf(kind.name()), path));
      return this;
    }

    /**
     * Changes the settings of the subscription, as in {@code subscription(s ->
     * s.multicast(false))}.
     */
    public Builder subscription(Consumer<SubscriptionOptions.Builder> settings) {
      subscription.add(Objects.requireNonNull(settings));
      return this;
    }

    /** Sets who hears of phases and warnings. */
    public Builder listener(TransferListener transferListener) {
      listener = Objects.requireNonNull(transferListener);
      return this;
    }

    /** Starts to receive the transfer in the client's link, and returns at once. */
    public FileReceiver start(McquicClient client) {
      return start(client, client.linkChannel());
    }

    /**
     * Starts to receive a transfer, and returns at once. Any failure shows at its end.
     *
     * @param channel a name, which goes with the token of the client's link; or the link of another
     *     transfer of the same server, which brings its own
     */
    public FileReceiver start(McquicClient client, String channel) {
      SubscriptionOptions.Builder options = SubscriptionOptions.builder();
      for (Consumer<SubscriptionOptions.Builder> settings : subscription) {
        settings.accept(options);
      }
      SharedClient shared =
          new SharedClient(
              Objects.requireNonNull(client),
              Objects.requireNonNull(channel),
              options.ordered(true));
      Job job =
          pipe != null
              ? new PipeReceiving(shared, pipe, observer(listener))
              : new FolderReceiving(
                  shared,
                  new TargetOptions(
                      Objects.requireNonNull(folder), overwrite, delete, sync, device),
                  dryRun,
                  observer(listener));
      job.start();
      return new FileReceiver(job, shared);
    }

    private void requireFiles(String setting) {
      if (pipe != null) {
        throw new IllegalStateException(setting + " is for files, and not for a pipe");
      }
    }
  }
}
