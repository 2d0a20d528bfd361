package io.mcquic.files;

import io.mcquic.Channel;
import io.mcquic.ChannelOptions;
import io.mcquic.McquicException;
import io.mcquic.McquicServer;
import io.mcquic.SlowReceiverPolicy;
import io.mcquic.auth.AuthMethod;
import io.mcquic.files.internal.format.Dialogue;
import io.mcquic.files.internal.format.Globs;
import io.mcquic.files.internal.format.Manifest;
import io.mcquic.files.internal.run.Fault;
import io.mcquic.files.internal.run.Observer;
import io.mcquic.files.internal.send.FolderSending;
import io.mcquic.files.internal.send.Lister;
import io.mcquic.files.internal.send.PipeSending;
import io.mcquic.files.internal.send.SendPlan;
import io.mcquic.files.internal.send.Sending;
import io.mcquic.files.internal.send.SourceTree;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * Sends files and folders to all who receive its link, on a channel of its own.
 *
 * <pre>{@code
 * try (var sender = FileSender.builder(Path.of("release")).waitFor(3).start(server, "release")) {
 *   System.out.println(sender.link());
 *   sender.awaitEnd();
 * }
 * }</pre>
 *
 * <p>It ends well only if every receiver has confirmed. A server can have any number of senders
 * beside its other channels. Each takes two threads, however many receivers it has.
 */
public final class FileSender extends Transfer {
  private final Sending sending;

  private FileSender(Sending sending) {
    super(sending);
    this.sending = sending;
  }

  /**
   * Starts from the defaults, for files and folders. Each arrives under its last name. A symbolic
   * link among these paths is followed, and a block device arrives as a file. So does anything else
   * that can be read, such as a named pipe, of which up to 1 GiB is first copied to a temporary
   * file.
   */
  public static Builder builder(Path... paths) {
    if (paths.length == 0) {
      throw new IllegalArgumentException("name at least one file or folder");
    }
    return new Builder(List.of(paths), null);
  }

  /**
   * Starts from the defaults, for a pipe: the bytes of a stream, sent as they come. They cannot be
   * read twice, so receivers must be there from the start, and the group follows its slowest. The
   * stream is left open.
   */
  public static Builder builder(InputStream pipe) {
    return new Builder(List.of(), Objects.requireNonNull(pipe));
  }

  /** Returns all that a receiver needs. Treat it like a password. */
  public String link() {
    return sending.channel().link();
  }

  /**
   * Returns the channel, for its statistics, members and keys. Sending on it and closing it are the
   * transfer's business.
   */
  public Channel channel() {
    return sending.channel();
  }

  /**
   * Returns a result for each receiver so far, in the order of their coming. One that was restarted
   * counts once.
   */
  public List<ReceiverResult> receivers() {
    return sending.outcomes().stream().map(ReceiverResult::new).toList();
  }

  @Override
  public String toString() {
    return "sender of '" + channel().name() + "'";
  }

  /**
   * Collects settings, and refuses bad ones with {@link IllegalArgumentException}. Those that are
   * for files throw {@link IllegalStateException} for a pipe. Not thread-safe.
   */
  public static final class Builder {
    /** With less, a receiver that is at work would seem silent between two reports. */
    private static final Duration MIN_PATIENCE = Dialogue.REPORT_INTERVAL.multipliedBy(2);

    private static final Duration MAX_PATIENCE = Duration.ofDays(365 * 50);

    private final List<Path> paths;
    private final @Nullable InputStream pipe;
    private final ChannelOptions.Builder channel = ChannelOptions.builder();
    private int waitFor = 1;
    private Duration patience = Duration.ofSeconds(15);
    private boolean serve;
    private boolean skipSpecial;
    private boolean compress;
    private final List<String> excludes = new ArrayList<>();
    private TransferListener listener = new TransferListener() {};
    private @Nullable SourceTree listed;

    private Builder(List<Path> paths, @Nullable InputStream pipe) {
      this.paths = paths;
      this.pipe = pipe;
    }

    /** Sets how many receivers must be ready before the first byte leaves. The default is 1. */
    public Builder waitFor(int receivers) {
      if (receivers < 0) {
        throw new IllegalArgumentException("waitFor cannot be negative");
      }
      waitFor = receivers;
      return this;
    }

    /**
     * Sets how long a receiver may be silent before it has failed, which is also how long it keeps
     * its place in the channel. The default is 15 seconds, and the least is 2.
     */
    public Builder patience(Duration time) {
      if (time.compareTo(MIN_PATIENCE) < 0) {
        throw new IllegalArgumentException(
            "the patience must be at least "
                + MIN_PATIENCE.toSeconds()
                + "s, or receivers would count as failed between their reports");
      }
      patience = time.compareTo(MAX_PATIENCE) > 0 ? MAX_PATIENCE : time;
      return this;
    }

    /**
     * With true, the sender stays for latecomers until it is cancelled. That is then no failure,
     * unless a receiver is still at work. For files.
     */
    public Builder serve(boolean untilCancelled) {
      requireFiles("serve");
      serve = untilCancelled;
      return this;
    }

    /**
     * With true, symbolic links, devices and sockets within folders are left out with a warning. By
     * default links are sent as links, and the others are refused. For files.
     */
    public Builder skipSpecial(boolean skipped) {
      requireFiles("skipSpecial");
      skipSpecial = skipped;
      forgetList();
      return this;
    }

    /**
     * Leaves out what matches a pattern such as {@code *.log}, {@code cache/} or {@code
     * /docs/draft}. It is tried against the end of each path, or with a leading slash against the
     * path within what is sent. A final slash matches only folders. Receivers never delete what
     * matches. For files.
     */
    public Builder exclude(String glob) {
      requireFiles("exclude");
      var unused = new Globs(List.of(glob));
      excludes.add(glob);
      forgetList();
      return this;
    }

    private void forgetList() {
      if (listed != null) {
        listed.close();
      }
      listed = null;
    }

    /**
     * With true, data is compressed: by Zstandard where all hosts have {@code
     * com.github.luben:zstd-jni}, and otherwise by Deflate, which is slower. For files.
     */
    public Builder compress(boolean compressed) {
      requireFiles("compress");
      compress = compressed;
      return this;
    }

    /**
     * Changes the settings of the channel, as in {@code channel(c -> c.maxRate(100_000_000))}. What
     * receivers fetch beside the channel has another ceiling as high.
     */
    public Builder channel(Consumer<ChannelOptions.Builder> settings) {
      settings.accept(channel);
      return this;
    }

    /** Sets who hears of phases and warnings. */
    public Builder listener(TransferListener transferListener) {
      listener = Objects.requireNonNull(transferListener);
      return this;
    }

    /**
     * Lists the files now, and not at the start: to learn of one that cannot be read before there
     * is a server. It reads no ordinary file. For files.
     */
    public Builder list() throws TransferException {
      requireFiles("list");
      try {
        forgetList();
        listed = scan();
        return this;
      } catch (Fault e) {
        throw new TransferException(e);
      }
    }

    private SourceTree scan() throws Fault {
      return new Lister(new Globs(excludes), skipSpecial, listener::onWarning).list(paths);
    }

    /**
     * Lists the files, opens a channel, and returns while the transfer waits for its receivers.
     *
     * @param name the channel's name, which is free again when the transfer has ended
     * @throws TransferException if the files cannot be sent
     * @throws McquicException if the server is closed
     * @throws IllegalStateException if a channel of that name is open
     */
    public FileSender start(McquicServer server, String name) throws IOException {
      SendPlan plan = new SendPlan(waitFor, patience, serve);
      Observer observer = observer(listener);
      channel.resumeTimeout(patience);
      Sending sending;
      if (pipe != null) {
        ChannelOptions options = channel.slowReceivers(SlowReceiverPolicy.FOLLOW).build();
        sending = new PipeSending(server.openChannel(name, options), pipe, plan, observer);
      } else {
        sending = sendFiles(server, name, plan, observer);
      }
      sending.open();
      return new FileSender(sending);
    }

    private Sending sendFiles(McquicServer server, String name, SendPlan plan, Observer observer)
        throws IOException {
      ChannelOptions options = channel.build();
      try {
        SourceTree tree = listed != null ? listed : scan();
        listed = tree;
        Manifest.Terms terms =
            new Manifest.Terms(
                FolderSending.chunkSize(options),
                options.authentication() == AuthMethod.NONE,
                compress,
                skipSpecial,
                List.copyOf(excludes));
        Manifest manifest = new Manifest(tree.entries(), terms);
        Sending sending =
            new FolderSending(
                server.openChannel(name, options), options, tree, manifest, plan, observer);
        listed = null;
        return sending;
      } catch (Fault e) {
        throw new TransferException(e);
      } finally {
        forgetList();
      }
    }

    private void requireFiles(String setting) {
      if (pipe != null) {
        throw new IllegalStateException(setting + " is for files, and not for a pipe");
      }
    }
  }
}
