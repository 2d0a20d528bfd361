package io.mcquic.files.internal.receive;

import io.mcquic.files.internal.disk.RawNames;
import io.mcquic.files.internal.format.Dialogue;
import io.mcquic.files.internal.format.Manifest;
import io.mcquic.files.internal.format.ManifestV1;
import io.mcquic.files.internal.format.ManifestV2;
import io.mcquic.files.internal.format.Ranges;
import io.mcquic.files.internal.run.Fault;
import io.mcquic.files.internal.run.Job;
import io.mcquic.files.internal.run.JobProgress;
import io.mcquic.files.internal.run.Observer;
import io.mcquic.files.internal.run.Stage;
import io.mcquic.files.internal.run.Words;
import io.mcquic.files.internal.tree.Changes;
import io.mcquic.files.internal.tree.Commit;
import io.mcquic.files.internal.tree.Destination;
import io.mcquic.files.internal.tree.Device;
import io.mcquic.files.internal.tree.Preflight;
import io.mcquic.files.internal.tree.Staging;
import io.mcquic.files.internal.tree.Strays;
import io.mcquic.files.internal.tree.TargetOptions;
import java.io.DataInputStream;
import java.io.DataOutputStream;
import java.io.IOException;
import java.nio.file.Path;
import java.security.SecureRandom;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.BiConsumer;
import org.jspecify.annotations.Nullable;

/**
 * Receives a sender's files into a folder or onto a device, and starts afresh if the sender is
 * restarted.
 */
public final class FolderReceiving extends Job {
  private final SharedClient client;
  private final TargetOptions target;
  private final @Nullable BiConsumer<Changes.Kind, String> dryRun;
  private final AtomicLong heldBytes = new AtomicLong();
  private final AtomicLong fetchedBytes = new AtomicLong();
  private volatile @Nullable Manifest offered;
  private volatile long keptBytes;

  /** With a {@code dryRun}, changes are only told to it. */
  public FolderReceiving(
      SharedClient client,
      TargetOptions target,
      @Nullable BiConsumer<Changes.Kind, String> dryRun,
      Observer observer) {
    super("mcquic-receiver", observer);
    this.client = client;
    this.target = target;
    this.dryRun = dryRun;
  }

  @Override
  public JobProgress snapshot() {
    Manifest manifest = offered;
    return new JobProgress(
        stage(),
        manifest == null ? -1 : manifest.files(),
        manifest == null ? -1 : manifest.bytes(),
        heldBytes.get(),
        keptBytes,
        fetchedBytes.get(),
        elapsedNanos());
  }

  @Override
  protected void run() throws Fault {
    client.open();
    try {
      while (true) {
        Uplink uplink = new Uplink(client, Dialogue.Content.FILES);
        try (uplink) {
          new Attempt(uplink).run();
          client.awaitDependants();
          return;
        } catch (Fault e) {
          if (!uplink.senderRestarted() || isCancelled()) {
            throw e;
          }
        }
      }
    } finally {
      client.close();
    }
  }

  /** The work with one run of the sender. */
  private final class Attempt implements Uplink.Exchange {
    private final Uplink uplink;
    private final GroupFeed feed;
    private @Nullable Reporter reporter;

    Attempt(Uplink uplink) {
      this.uplink = uplink;
      feed = new GroupFeed(uplink);
    }

    /** Returns once every file is verified and has its name. */
    void run() throws Fault {
      offered = null;
      keptBytes = 0;
      heldBytes.set(0);
      fetchedBytes.set(0);
      startClock();
      Fault fault = null;
      try {
        enter(Stage.PREPARING);
        feed.join();
        uplink.greet();
        uplink.request(uplink.format() >= 2 ? Dialogue.LISTING : Dialogue.MANIFEST, this);
        Manifest manifest = Objects.requireNonNull(offered);
        if (dryRun != null) {
          foretell(manifest, dryRun);
        } else if (target.device()) {
          receiveImage(manifest);
        } else {
          receiveTree(manifest);
        }
      } catch (Exception | Error e) {
        fault = Fault.of(e);
      }
      stopClock();
      if (reporter == null && dryRun == null && uplink.run() != 0) {
        report(new SecureRandom().nextLong());
      }
      Reporter.conclude(FolderReceiving.this, reporter, fault);
    }

    @Override
    public void ask(DataOutputStream request) {}

    @Override
    public void hear(DataInputStream in, DataOutputStream request) throws IOException, Fault {
      offered = uplink.format() >= 2 ? ManifestV2.read(in) : ManifestV1.read(in);
    }

    private void report(long id) {
      long place = Dialogue.tag(target.out().toAbsolutePath().normalize().toString());
      reporter = Reporter.start(uplink, id, place, heldBytes::get);
    }

    private void foretell(Manifest manifest, BiConsumer<Changes.Kind, String> listener)
        throws Fault, InterruptedException {
      feed.leave();
      if (target.device()) {
        Device.open(target, manifest).close();
        listener.accept(Changes.Kind.REPLACE, RawNames.show(target.out()));
        return;
      }
      Destination destination = new Destination(target, manifest);
      ExistingFiles.survey(uplink, destination, manifest, target.overwrite());
      keptBytes = manifest.bytes() - destination.lacking().bytes();
      Changes.tell(destination, Strays.find(destination, destination.mounts()), listener);
      destination.checkConflicts();
    }

    private void receiveImage(Manifest manifest) throws Fault, InterruptedException {
      try (Device device = Device.open(target, manifest)) {
        report(new SecureRandom().nextLong());
        Ranges all = new Ranges();
        all.add(manifest.file(0));
        Store store = new Store(manifest, device, all, heldBytes);
        store.adopt();
        Comparison.prove(uplink, store);
        checkWhole(download(manifest, store));
        device.finish();
      }
    }

    private void receiveTree(Manifest manifest) throws Fault, InterruptedException {
      Destination destination = new Destination(target, manifest);
      Staging staging = new Staging(destination);
      try {
        report(staging.id());
        ExistingFiles.survey(uplink, destination, manifest, target.overwrite());
        destination.checkConflicts();
        Set<Path> mounts = destination.mounts();
        Strays strays = Strays.find(destination, mounts);
        staging.place(mounts);
        Preflight preflight = new Preflight(destination, staging);
        preflight.checkPlaces(strays, mounts);

        Ranges missing = destination.lacking();
        Store store = new Store(manifest, staging, missing, heldBytes);
        store.adopt();
        Comparison.prove(uplink, store);
        Map<Path, Long> leftovers = staging.leftovers();
        preflight.checkRoom(missing, ranges -> Comparison.weigh(uplink, ranges));
        if (uplink.format() >= 2) {
          leftovers.putAll(strays.files());
          OldData.reuse(uplink, manifest, destination, leftovers, store);
        }
        staging.deleteLeftovers();

        List<String> withdrawals = download(manifest, store);
        new Commit(destination, staging, store.withdrawn(), FolderReceiving.this::warn).run(strays);
        checkWhole(withdrawals);
      } finally {
        staging.close();
      }
    }

    private List<String> download(Manifest manifest, Store store)
        throws Fault, InterruptedException {
      try {
        keptBytes = heldBytes.get();
        enter(Stage.TRANSFERRING);
        return new Download(
                uplink,
                feed,
                FolderReceiving.this,
                manifest,
                store,
                Objects.requireNonNull(reporter),
                fetchedBytes)
            .complete();
      } finally {
        store.close();
      }
    }

    private void checkWhole(List<String> withdrawals) throws Fault {
      if (!withdrawals.isEmpty()) {
        throw new Fault(
            Fault.Kind.INCOMPLETE,
            "the sender " + Words.leftOut(withdrawals.size(), withdrawals.get(0)));
      }
    }
  }
}
