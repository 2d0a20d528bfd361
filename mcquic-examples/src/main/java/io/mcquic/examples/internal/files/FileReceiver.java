package io.mcquic.examples.internal.files;

import io.mcquic.SubscriptionOptions;
import io.mcquic.examples.internal.console.Console;
import io.mcquic.examples.internal.console.Problem;
import io.mcquic.examples.internal.console.Progress;
import io.mcquic.examples.internal.console.Report;
import io.mcquic.examples.internal.console.Text;
import io.mcquic.examples.internal.session.Dialogue;
import io.mcquic.examples.internal.session.Reporter;
import io.mcquic.examples.internal.session.Uplink;
import java.io.DataInputStream;
import java.io.DataOutputStream;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.SecureRandom;
import java.util.BitSet;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicLong;

/** One attempt to receive a sender's files into a folder. */
public final class FileReceiver {
  private final Uplink uplink;
  private final Path out;
  private final boolean overwrite;
  private final Console console;
  private final Report report;
  private final AtomicLong heldBytes = new AtomicLong();

  public FileReceiver(Uplink uplink, Path out, boolean overwrite, Console console, Report report) {
    this.uplink = uplink;
    this.out = out;
    this.overwrite = overwrite;
    this.console = console;
    this.report = report;
  }

  /** Returns once every file is verified and has its name. */
  public void receive(SubscriptionOptions options)
      throws Problem, IOException, InterruptedException {
    long start = System.nanoTime();
    Download download = new Download(uplink, options, console);
    Manifest manifest;
    Staging staging;
    try {
      manifest = manifest();
      report.put("files", manifest.files()).put("bytes", manifest.bytes());
      staging = stage(manifest);
    } catch (Problem e) {
      Reporter.start(uplink, new SecureRandom().nextLong(), () -> 0).complain(e);
      throw e;
    }
    Reporter reporter = Reporter.start(uplink, staging.id(), heldBytes::get);
    try (staging) {
      try {
        fill(download, manifest, staging, reporter);
        staging.discard();
      } catch (Problem | InterruptedException | RuntimeException e) {
        Problem problem = Problem.of(e);
        if (!staging.isWorthKeeping()) {
          staging.discard();
        }
        reporter.complain(problem);
        throw problem;
      } finally {
        report
            .put("fetchedBytes", download.fetchedBytes())
            .put("seconds", (System.nanoTime() - start) / 1e9);
      }
    }
    reporter.confirm();
    console.line(
        "received and verified "
            + Text.count(manifest.files(), "file")
            + ", "
            + Text.size(manifest.bytes()));
  }

  private Manifest manifest() throws Problem, InterruptedException {
    CompletableFuture<Manifest> manifest = new CompletableFuture<>();
    uplink.request(
        Dialogue.MANIFEST,
        new Uplink.Exchange() {
          @Override
          public void ask(DataOutputStream request) {}

          @Override
          public void hear(DataInputStream in, DataOutputStream request)
              throws IOException, Problem {
            manifest.complete(Manifest.read(in));
          }
        });
    return manifest.join();
  }

  private Staging stage(Manifest manifest) throws Problem {
    try {
      if (!Files.isDirectory(out)) {
        Files.createDirectories(out);
      }
    } catch (IOException e) {
      throw Problem.local("cannot make the folder " + RawNames.show(out), e);
    }
    return Staging.open(out, manifest);
  }

  private void fill(Download download, Manifest manifest, Staging staging, Reporter reporter)
      throws Problem, InterruptedException {
    Destination destination = new Destination(out, manifest, overwrite);
    BitSet present = destination.survey(uplink);
    ChunkStore store = new ChunkStore(manifest, staging, present, heldBytes);
    Progress progress = Progress.show(console, heldBytes::get, manifest.bytes());
    try {
      if (staging.isResumed()) {
        store.adoptParts();
        download.prove(store, manifest);
      }
      report.put("keptBytes", heldBytes.get());
      if (heldBytes.get() > 0) {
        console.line("keeping " + Text.size(heldBytes.get()) + " that is here already");
      }
      download.storeIn(store, manifest);
      reporter.ready();
      download.complete(store, manifest);
    } finally {
      store.close();
      progress.stop();
    }
    destination.commit(staging, present);
  }
}
