package io.mcquic.bench.load;

import io.mcquic.McquicClient;
import io.mcquic.McquicServer;
import io.mcquic.files.FileReceiver;
import io.mcquic.files.FileSender;
import io.mcquic.files.TransferListener;
import io.mcquic.files.TransferProgress;
import java.lang.management.ManagementFactory;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Random;
import java.util.stream.Stream;

/** Many receivers take one file, to show what each costs its sender. */
final class FileScale {
  private static final int SIZE = 1_000_000;

  private FileScale() {}

  /** Measures when all are ready, which the listener holds up the first byte for. */
  static void serve(McquicServer server, int receivers) throws Exception {
    byte[] content = new byte[SIZE];
    new Random(1).nextBytes(content);
    Path file = Files.write(Files.createTempFile("mcquic-load", null), content);
    Footprint empty = Footprint.now();
    TransferListener probe =
        new TransferListener() {
          @Override
          public void onPhase(TransferProgress progress) {
            if (progress.phase() == TransferProgress.Phase.TRANSFERRING) {
              Footprint full = Footprint.now();
              Load.print("server.threads", full.threads());
              Load.print(
                  "server.heapKbPerReceiver",
                  (full.heapBytes() - empty.heapBytes()) / 1000.0 / receivers);
            }
          }
        };
    var files =
        FileSender.builder(file).waitFor(receivers).patience(Duration.ofMinutes(1)).listener(probe);
    try (server;
        FileSender sender = files.start(server, "files")) {
      System.out.println(sender.link());
      sender.awaitEnd();
      Load.print("server.peakThreads", ManagementFactory.getThreadMXBean().getPeakThreadCount());
      Load.print("server.confirmed", sender.receivers().size());
    } finally {
      Files.delete(file);
    }
  }

  static void receive(String link, int receivers) throws Exception {
    Path root = Files.createTempDirectory("mcquic-load");
    SharedVerdicts verdicts = new SharedVerdicts();
    List<McquicClient> clients = new ArrayList<>();
    List<FileReceiver> transfers = new ArrayList<>();
    try {
      for (int i = 0; i < receivers; i++) {
        clients.add(McquicClient.builder(link).socketBufferSize(256 << 10).connect());
        transfers.add(
            FileReceiver.builder(root.resolve(Integer.toString(i)))
                .subscription(options -> options.authenticator(verdicts))
                .start(clients.get(i)));
      }
      long bytes = 0;
      for (FileReceiver transfer : transfers) {
        transfer.awaitEnd();
        bytes += transfer.progress().bytes();
      }
      Load.print("clients.bytesEach", bytes / receivers);
    } finally {
      transfers.forEach(FileReceiver::close);
      clients.forEach(McquicClient::close);
      try (Stream<Path> all = Files.walk(root)) {
        for (Path path : all.sorted(Comparator.reverseOrder()).toList()) {
          Files.delete(path);
        }
      }
    }
  }
}
