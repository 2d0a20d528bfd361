package io.mcquic.examples;

import io.mcquic.McquicClient;
import io.mcquic.McquicServer;
import io.mcquic.files.FileReceiver;
import io.mcquic.files.FileSender;
import io.mcquic.files.TransferException;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.nio.file.Path;

/** A software update on loopback: a folder to several devices, and a result for each. */
public final class SoftwareUpdate {
  private SoftwareUpdate() {}

  /** Sends {@code args[0]} to a device for each further argument, a folder to install in. */
  public static void main(String[] args) throws IOException, InterruptedException {
    var loopback = new InetSocketAddress(InetAddress.getLoopbackAddress(), 0);
    var update = FileSender.builder(Path.of(args[0])).waitFor(args.length - 1);
    try (var server = McquicServer.builder().listen(loopback).start();
        var sender = update.start(server, "update")) {
      for (int i = 1; i < args.length; i++) {
        var folder = Path.of(args[i]);
        new Thread(() -> install(sender.link(), folder)).start();
      }

      try {
        sender.awaitEnd();
      } catch (TransferException e) {
        System.out.println(e.getMessage());
      }
      sender.receivers().forEach(System.out::println);
    }
  }

  /** What each device runs. No file gets its name until all have arrived and are verified. */
  private static void install(String link, Path folder) {
    try (var client = McquicClient.connect(link);
        var receiver = FileReceiver.builder(folder).overwrite(true).start(client)) {
      receiver.awaitEnd();
    } catch (IOException | InterruptedException e) {
      System.err.println("not installed in " + folder + ": " + e.getMessage());
    }
  }
}
