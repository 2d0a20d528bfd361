package io.mcquic.files.internal.receive;

import io.mcquic.files.internal.format.Dialogue;
import io.mcquic.files.internal.format.Manifest;
import io.mcquic.files.internal.format.RawNames;
import io.mcquic.files.internal.run.Fault;
import io.mcquic.files.internal.run.Job;
import io.mcquic.files.internal.run.Observer;
import io.mcquic.files.internal.run.Snapshot;
import io.mcquic.files.internal.run.Stage;
import java.io.DataInputStream;
import java.io.DataOutputStream;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.SecureRandom;
import java.util.BitSet;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicLong;
import org.jspecify.annotations.Nullable;

/** Receives a sender's files into a folder, and starts afresh if the sender is restarted. */
public final class FolderReceiving extends Job {
  private final SharedClient client;
  private final Path out;
  private final boolean overwrite;
  private final AtomicLong heldBytes = new AtomicLong();
  private volatile @Nullable Manifest offered;
  private volatile @Nullable Download current;
  private volatile long keptBytes;

  public FolderReceiving(SharedClient client, Path out, boolean overwrite, Observer observer) {
    super("mcquic-receiver", observer);
    this.client = client;
    this.out = out;
    this.overwrite = overwrite;
  }

  @Override
  public Snapshot snapshot() {
    Manifest manifest = offered;
    Download download = current;
    return new Snapshot(
        stage(),
        manifest == null ? -1 : manifest.files(),
        manifest == null ? -1 : manifest.bytes(),
        heldBytes.get(),
        keptBytes,
        download == null ? 0 : download.fetchedBytes(),
        elapsedNanos());
  }

  @Override
  protected void run() throws Fault {
    client.open();
    try {
      while (true) {
        Uplink uplink = new Uplink(client, Dialogue.Content.FILES);
        try (uplink) {
          receive(uplink);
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

  /** Returns once every file is verified and has its name. */
  private void receive(Uplink uplink) throws Fault {
    offered = null;
    keptBytes = 0;
    heldBytes.set(0);
    startClock();
    Reporter reporter = null;
    Fault fault = null;
    try {
      enter(Stage.PREPARING);
      Download download = new Download(uplink, this);
      current = download;
      Manifest manifest = manifest(uplink);
      offered = manifest;
      try (Staging staging = stage(manifest)) {
        reporter = Reporter.start(uplink, staging.id(), place(), heldBytes::get);
        boolean filled = false;
        try {
          fill(uplink, download, manifest, staging, reporter);
          filled = true;
        } finally {
          if (filled || !staging.isWorthKeeping()) {
            staging.discard();
          }
        }
      }
    } catch (Exception | Error e) {
      fault = Fault.of(e);
    }
    stopClock();
    if (reporter == null && uplink.run() != 0) {
      reporter = Reporter.start(uplink, new SecureRandom().nextLong(), place(), () -> 0);
    }
    Reporter.conclude(this, reporter, fault);
  }

  private long place() {
    return Dialogue.tag(out.toAbsolutePath().normalize().toString());
  }

  private static Manifest manifest(Uplink uplink) throws Fault, InterruptedException {
    CompletableFuture<Manifest> manifest = new CompletableFuture<>();
    uplink.request(
        Dialogue.MANIFEST,
        new Uplink.Exchange() {
          @Override
          public void ask(DataOutputStream request) {}

          @Override
          public void hear(DataInputStream in, DataOutputStream request) throws IOException, Fault {
            manifest.complete(Manifest.read(in));
          }
        });
    return manifest.join();
  }

  private Staging stage(Manifest manifest) throws Fault {
    try {
      if (!Files.isDirectory(out)) {
        Files.createDirectories(out);
      }
    } catch (IOException e) {
      throw Fault.destination("cannot make the folder " + RawNames.show(out), e);
    }
    return Staging.open(out, manifest);
  }

  private void fill(
      Uplink uplink, Download download, Manifest manifest, Staging staging, Reporter reporter)
      throws Fault, InterruptedException {
    Destination destination = new Destination(out, manifest, overwrite);
    BitSet present = destination.survey(uplink);
    ChunkStore store = new ChunkStore(manifest, staging, present, heldBytes);
    try {
      if (staging.isResumed()) {
        store.adoptParts();
        download.prove(store, manifest);
      }
      keptBytes = heldBytes.get();
      download.storeIn(store, manifest);
      enter(Stage.TRANSFERRING);
      reporter.ready();
      download.complete(store, manifest);
    } finally {
      store.close();
    }
    destination.commit(staging, present);
  }
}
