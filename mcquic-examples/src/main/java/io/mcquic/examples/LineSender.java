package io.mcquic.examples;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.mcquic.McquicServer;
import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStreamReader;
import java.net.InetSocketAddress;
import java.time.Duration;

/** Sends each line of standard input. Arguments: the address and the UDP port to listen on. */
public final class LineSender {
  private LineSender() {}

  /** Prints the link, and starts once a {@link LineReceiver} has joined. */
  public static void main(String[] args) throws IOException {
    var address = new InetSocketAddress(args[0], Integer.parseInt(args[1]));
    var lines = new BufferedReader(new InputStreamReader(System.in, UTF_8));
    try (var server = McquicServer.builder().listen(address).start()) {
      var channel = server.openChannel("lines");
      System.out.println(channel.link());
      if (!channel.awaitMembers(1, Duration.ofMinutes(5))) {
        throw new IOException("nobody joined");
      }
      // If reading fails, the channel is aborted, and no receiver takes that for the end.
      var receipt =
          channel.finishAfter(
              () -> {
                for (String line = lines.readLine(); line != null; line = lines.readLine()) {
                  channel.send(line.getBytes(UTF_8));
                }
              });
      System.err.println(receipt.complete().size() + " receivers have every line");
    }
  }
}
