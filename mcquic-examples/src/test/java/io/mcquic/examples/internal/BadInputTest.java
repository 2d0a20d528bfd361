package io.mcquic.examples.internal;

import static org.assertj.core.api.Assertions.assertThat;

import java.net.DatagramSocket;
import java.net.InetAddress;
import java.net.StandardProtocolFamily;
import java.net.UnixDomainSocketAddress;
import java.nio.channels.ServerSocketChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** What is wrong gets one line and its exit code. */
class BadInputTest extends Commands {
  @ParameterizedTest
  @CsvSource({
    "--group 127.0.0.1:5000, 2, not a multicast group",
    "--interface nosuch0, 3, nosuch0",
    "--rate fast, 2, 'fast'' is not a rate'",
    "--auth rot13, 2, 'none, packet, stream, tags, batch, auto'",
    "--packet-size 5, 2, packet size",
    "--wait-for -1, 2, negative",
    "--patience 1999ms, 2, at least 2s",
    "--expire 1s, 2, for a relay",
    "--key x.pem, 2, needs --cert",
    "--cert missing.pem, 3, missing.pem",
    "--exclude [a, 2, not a pattern",
    "--frobnicate, 2, mcquic send --help",
    "-, 2, together",
    "missing-file, 3, missing-file: no such file"
  })
  void senderRefusesBeforePrintingALink(String words, int code, String cause) throws Exception {
    Run sender =
        send(Stream.concat(Stream.of(file("file", 1)), Arrays.stream(words.split(" "))).toArray());

    assertThat(sender.fails(code)).contains(cause);
    assertThat(sender.err.text()).hasLineCount(1);
    assertThat(sender.out.text()).doesNotContain("mcquic://");
  }

  @Test
  void portInUseIsNamed() throws Exception {
    try (DatagramSocket taken = new DatagramSocket(0, InetAddress.getLoopbackAddress())) {
      String address = "127.0.0.1:" + taken.getLocalPort();
      assertThat(send(file("file", 1), "--listen", address).fails(3)).contains(address, "in use");
      assertThat(send("udp://" + address).fails(3)).contains(address, "in use");
    }
  }

  @Test
  void twoPathsOfOneNameAreRefused() throws Exception {
    assertThat(send(file("a/x", 1), file("b/x", 1)).fails(2)).contains("arrive as x");
  }

  @Test
  void specialFileInAFolderIsRefusedOrLeftOutByName() throws Exception {
    Path folder = file("in/file", 1).getParent();
    Files.createSymbolicLink(folder.resolve("loop"), folder);
    try (var socket = ServerSocketChannel.open(StandardProtocolFamily.UNIX)) {
      socket.bind(UnixDomainSocketAddress.of(folder.resolve("socket")));
    }

    assertThat(send(folder).fails(3))
        .contains("socket is neither a file nor a folder", "--skip-special");
    Run sender = send(folder, "--skip-special");
    receive(sender, dir.resolve("out")).exits(0);

    assertThat(sender.err.text()).contains("loop is a symbolic link: left out");
    assertThat(tree(dir.resolve("out"))).containsOnlyKeys("in/", "in/file");
  }

  @Test
  void receiverRefusesWhatDoesNotFitTheLink() throws Exception {
    Run sender = send(file("file", 1));
    String link = sender.link();
    Path out = dir.resolve("out");

    assertThat(run("receive", "nonsense", "--out", out).fails(2)).contains("not a valid link");
    assertThat(run("receive", link + "x", "--out", out).fails(4)).contains("token is wrong");
    assertThat(
            run("receive", link.replaceFirst("pin=[^/]*", "pin=" + "A".repeat(43)), "--out", out)
                .fails(4))
        .contains("fingerprint");
    assertThat(run("receive", link + ".", "--out", out).fails(4)).contains("punctuation '.'");
    int tokenAt = link.indexOf("/token=");
    assertThat(run("receive", link.substring(0, tokenAt), "--out", out).fails(4))
        .contains("broken into lines");
    String end = link.substring(link.length() - 12).replace('-', 'x');
    assertThat(run("receive", link.substring(0, link.length() - 12), end, "--out", out).fails(2))
        .contains("broken into lines")
        .doesNotContain(end);
    assertThat(receive(sender, "-").fails(2)).contains("--out DIR");
    assertThat(receive(sender, dir.resolve("file")).fails(3)).contains("cannot make the folder");
    assertThat(out).doesNotExist();
  }

  @Test
  void helpAndVersionGoToStandardOutput() throws Exception {
    assertThat(run("--help").exits(0).out.text())
        .contains("send", "receive", "doctor", "demo", "Exit codes");
    assertThat(run("help", "send").exits(0).out.text()).contains("--wait-for", "--rate");
    assertThat(run("receive", "-h").exits(0).out.text()).contains("--overwrite");
    assertThat(run("demo", "--help").exits(0).out.text()).contains("2%.");
    assertThat(run("--version").exits(0).out.text()).startsWith("mcquic ");
    assertThat(run().exits(2).err.text()).contains("Usage");
  }
}
