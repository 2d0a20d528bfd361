package io.mcquic.examples;

import io.mcquic.ChannelOptions;
import io.mcquic.McquicClient;
import io.mcquic.McquicServer;
import io.mcquic.Member;
import io.mcquic.Message;
import io.mcquic.Receipt;
import io.mcquic.SlowReceiverPolicy;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.util.ArrayList;

/** A software update on loopback: one large message, and a receipt that says who installed it. */
public final class SoftwareUpdate {
  private SoftwareUpdate() {}

  /** Sends the file {@code args[0]} to a device for each further argument, a path to install at. */
  public static void main(String[] args) throws IOException {
    var loopback = new InetSocketAddress(InetAddress.getLoopbackAddress(), 0);
    var everyone = ChannelOptions.builder().slowReceivers(SlowReceiverPolicy.FOLLOW).build();
    var devices = new ArrayList<McquicClient>();
    try (var server = McquicServer.builder().listen(loopback).start();
        var image = Files.newInputStream(Path.of(args[0]))) {
      var updates = server.openChannel("updates", everyone);
      for (int i = 1; i < args.length; i++) {
        var target = Path.of(args[i]);
        var device = McquicClient.connect(updates.link());
        devices.add(device);
        device.subscribe(message -> install(message, target));
      }

      updates.send(image);
      Receipt receipt = updates.confirm().join();

      System.out.println("installed on " + receipt.confirmed().size());
      for (Member member : receipt.failed()) {
        System.out.println(
            "failed on " + member.address() + ": " + member.departure().orElseThrow());
      }
    } finally {
      devices.forEach(McquicClient::close);
    }
  }

  /** A message counts as confirmed when its listener returns, and not if it throws. */
  private static void install(Message message, Path target) throws IOException {
    var partial = target.resolveSibling(target.getFileName() + ".new");
    Files.copy(message.stream(), partial, StandardCopyOption.REPLACE_EXISTING);
    Files.move(partial, target, StandardCopyOption.ATOMIC_MOVE);
  }
}
