package io.mcquic.examples.internal;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.net.ConnectException;
import java.net.HttpURLConnection;
import java.net.InetAddress;
import java.net.Proxy;
import java.net.ServerSocket;
import java.net.Socket;
import java.net.URI;
import org.junit.jupiter.api.Test;

class MetricsOptionTest extends Commands {
  @Test
  void senderAndForwarderServeTheirMetricsUntilTheyEnd() throws Exception {
    Run sender = send(file("a", 100_000), "--serve", "--metrics", "127.0.0.1:0");
    Run forwarder = run("forward", sender.link(), "--ttl", 0, "--metrics", "127.0.0.1:0");
    forwarder.err.await("forwarding on");
    receive(sender, dir.resolve("out")).exits(0);
    URI page = page(sender);

    try (Socket stalled = new Socket(page.getHost(), page.getPort())) {
      stalled.getOutputStream().write("GET /met".getBytes(UTF_8));
      assertThat(read(page))
          .contains("mcquic_server_events_total{kind=\"joined\"")
          .containsPattern("mcquic_channel_forwarders\\{channel=\".+\"} 1.0");
    }
    assertThat(read(page(forwarder))).containsPattern("mcquic_forwarder_connected\\{.+} 1.0");
    assertThat(open(page.resolve("/other")).getResponseCode()).isEqualTo(404);
    HttpURLConnection deleting = open(page);
    deleting.setRequestMethod("DELETE");
    assertThat(deleting.getResponseCode()).isEqualTo(405);

    forwarder.stop();
    sender.stop();
    assertThatThrownBy(() -> read(page)).isInstanceOf(ConnectException.class);
  }

  @Test
  void portInUseEndsTheCommandBeforeItPrintsALink() throws Exception {
    try (ServerSocket taken = new ServerSocket(0, 1, InetAddress.getLoopbackAddress())) {
      String address = "127.0.0.1:" + taken.getLocalPort();
      Run sender = send(file("a", 1), "--metrics", address);

      assertThat(sender.fails(3)).contains("cannot serve metrics on " + address);
      assertThat(sender.out.text()).doesNotContain("mcquic://");
    }
  }

  private static URI page(Run run) throws InterruptedException {
    return URI.create(run.err.await("/metrics").replaceAll("(?s).*metrics at (\\S+).*", "$1"));
  }

  private static HttpURLConnection open(URI page) throws IOException {
    return (HttpURLConnection) page.toURL().openConnection(Proxy.NO_PROXY);
  }

  private static String read(URI page) throws IOException {
    HttpURLConnection connection = open(page);
    try (var in = connection.getInputStream()) {
      assertThat(connection.getContentType()).startsWith("text/plain; version=0.0.4");
      return new String(in.readAllBytes(), UTF_8);
    }
  }
}
