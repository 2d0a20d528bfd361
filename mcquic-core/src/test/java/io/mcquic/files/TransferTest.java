package io.mcquic.files;

import static org.assertj.core.api.Assertions.assertThat;

import io.mcquic.McquicClient;
import io.mcquic.McquicServer;
import io.mcquic.QuicStream;
import io.mcquic.files.TransferException.Kind;
import io.mcquic.files.TransferProgress.Phase;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.util.List;
import java.util.concurrent.CountDownLatch;
import org.junit.jupiter.api.Test;

/** Transfers as a program starts, follows and ends them. */
class TransferTest extends Folders {
  @Test
  void severalTransfersShareAServerAndAClientWithTheApplication() throws Exception {
    McquicServer server =
        start(serverBuilder().onStream(stream -> stream.input().transferTo(stream.output())));
    FileSender one = closing(FileSender.builder(file("in/one", 700_000)).start(server, "one"));
    FileSender two = closing(FileSender.builder(file("in/two", 300_000)).start(server, "two"));
    McquicClient client = closing(McquicClient.connect(one.link()));

    FileReceiver first = closing(into("out").start(client));
    first.awaitEnd();
    FileReceiver second = closing(into("out").start(client, two.link()));
    second.done().get();
    one.awaitEnd();
    two.awaitEnd();

    assertThat(tree(dir.resolve("out"))).isEqualTo(tree(dir.resolve("in")));
    assertThat(second.progress().bytes()).isEqualTo(300_000);
    assertThat(one.receivers())
        .singleElement()
        .matches(each -> each.isConfirmed() && each.bytes() == 700_000);
    client.subscribe(server.openChannel("chat").link(), message -> {});
    try (QuicStream stream = client.openStream()) {
      stream.output().write(bytes(20, 1));
      stream.output().close();
      assertThat(stream.input().readAllBytes()).isEqualTo(bytes(20, 1));
    }
  }

  @Test
  void transfersOnOneConnectionRunAtOnce() throws Exception {
    McquicServer server = start(serverBuilder().token("both"));
    FileSender one =
        closing(FileSender.builder(file("in/one", 700_000)).waitFor(2).start(server, "files"));
    FileSender two =
        closing(FileSender.builder(file("in/two", 300_000)).waitFor(2).start(server, "two"));

    for (String host : List.of("a", "b")) {
      McquicClient client = closing(McquicClient.connect(one.link()));
      closing(into(host).start(client, "files"));
      closing(into(host).start(client, "two"));
    }
    one.awaitEnd();
    two.awaitEnd();

    assertThat(tree(dir.resolve("a")))
        .isEqualTo(tree(dir.resolve("in")))
        .isEqualTo(tree(dir.resolve("b")));
  }

  @Test
  void cancelledSenderTellsItsReceivers() throws Exception {
    FileSender sender = send(FileSender.builder(file("file", 10)).waitFor(2));
    CountDownLatch ready = new CountDownLatch(1);
    FileReceiver receiver =
        join(
            sender.link(),
            into("out")
                .listener(
                    new TransferListener() {
                      @Override
                      public void onPhase(TransferProgress progress) {
                        if (progress.phase() == Phase.TRANSFERRING) {
                          ready.countDown();
                        }
                      }
                    }));
    ready.await();
    while (sender.receivers().isEmpty()) {
      Thread.onSpinWait();
    }

    sender.cancel();

    failure(sender, Kind.CANCELLED);
    assertThat(failure(receiver, Kind.SENDER_FAILED)).contains("interrupted");
  }

  @Test
  void channelOfMessagesIsNoTransfer() throws Exception {
    String link = start(serverBuilder()).openChannel("prices").link();

    assertThat(failure(join(link, into("out")), Kind.NOT_A_TRANSFER)).contains("'prices'");
  }

  @Test
  void pipeIsNotTakenForFiles() throws Exception {
    FileSender sender = send(FileSender.builder(new ByteArrayInputStream(bytes(300_000, 1))));
    ByteArrayOutputStream output = new ByteArrayOutputStream();

    failure(join(sender.link(), into("out")), Kind.NOT_A_TRANSFER);
    receive(sender, FileReceiver.builder(output));

    assertThat(output.toByteArray()).isEqualTo(bytes(300_000, 1));
  }
}
