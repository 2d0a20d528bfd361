package io.mcquic.bench.race;

import io.mcquic.McquicClient;
import io.mcquic.McquicServer;
import io.mcquic.files.FileReceiver;
import io.mcquic.files.FileSender;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.nio.file.Path;

/**
 * A transfer as an application would write it, with every setting at its default.
 *
 * <p>{@code send FILE LOCAL_IP RECEIVERS} or {@code receive FOLDER LINK}
 */
public final class Embedded {
  private Embedded() {}

  public static void main(String[] args) throws IOException, InterruptedException {
    Path path = Path.of(args[1]);
    if (args[0].equals("send")) {
      var address = new InetSocketAddress(InetAddress.getAllByName(args[2])[0], 4433);
      var files = FileSender.builder(path).waitFor(Integer.parseInt(args[3]));
      try (var server = McquicServer.builder().listen(address).start();
          var sender = files.start(server, "files")) {
        System.out.println(sender.link());
        sender.awaitEnd();
      }
    } else {
      try (var client = McquicClient.connect(args[2]);
          var receiver = FileReceiver.builder(path).start(client)) {
        receiver.awaitEnd();
      }
    }
  }
}
