package io.mcquic.bench.race;

import io.mcquic.ChannelOptions;
import io.mcquic.McquicClient;
import io.mcquic.McquicServer;
import io.mcquic.auth.AuthMethod;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.Arrays;
import java.util.Locale;

/** A {@link Feed} over MCQUIC. Its first argument is an authentication method, or "default". */
public final class McquicFeed {
  private McquicFeed() {}

  public static void main(String[] args) throws Exception {
    Feed feed = new Feed(Arrays.copyOfRange(args, 1, args.length));
    if (feed.sends) {
      send(feed, args[0]);
    } else {
      McquicClient.connect(feed.link)
          .subscribe(message -> feed.consume(ByteBuffer.wrap(message.bytes()).getLong()));
      feed.report();
    }
  }

  private static void send(Feed feed, String method) throws Exception {
    var options = ChannelOptions.builder();
    if (!method.equals("default")) {
      options.authentication(AuthMethod.valueOf(method.toUpperCase(Locale.ROOT)));
    }
    var address = new InetSocketAddress(InetAddress.getAllByName(feed.localIp)[0], 4433);
    var server = McquicServer.builder().listen(address).start();
    var channel = server.openChannel("feed", options.build());
    System.out.println(channel.link());
    channel.awaitMembers(1, Duration.ofSeconds(30));
    Thread.sleep(500);
    feed.produce(channel::send);
  }
}
