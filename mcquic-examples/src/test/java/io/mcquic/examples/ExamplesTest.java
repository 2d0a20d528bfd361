package io.mcquic.examples;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import io.mcquic.examples.internal.Commands;
import io.mcquic.examples.internal.Run;
import java.io.ByteArrayInputStream;
import java.io.InputStream;
import java.io.PrintStream;
import java.nio.file.Path;
import java.util.concurrent.FutureTask;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

/** Runs each example, and reads what it prints. */
class ExamplesTest extends Commands {
  private final Run.Capture printed = new Run.Capture();
  private final PrintStream realOut = System.out;
  private final InputStream realIn = System.in;

  @BeforeEach
  void capture() {
    System.setOut(new PrintStream(printed, true, UTF_8));
  }

  @AfterEach
  void restore() {
    System.setOut(realOut);
    System.setIn(realIn);
  }

  @Test
  void receiverPrintsTheSendersLines() throws Exception {
    System.setIn(new ByteArrayInputStream("one\n\nthree\n".getBytes(UTF_8)));
    FutureTask<Boolean> sender =
        new FutureTask<>(
            () -> {
              LineSender.main(new String[] {"127.0.0.1", "0"});
              return true;
            });
    new Thread(sender).start();
    String link = printed.await("\n").strip();

    LineReceiver.main(new String[] {link});

    sender.get();
    assertThat(printed.text().lines()).containsExactly(link, "one", "", "three");
  }

  @Test
  void lateDeskKnowsThePricesFromBeforeAndAfterItCame() throws Exception {
    PriceFeed.main(new String[0]);

    assertThat(printed.text().lines()).containsExactly("{COCOA=10298, COPPER=10297, WHEAT=9000}");
  }

  @Test
  void updateNamesTheDeviceThatCouldNotInstall() throws Exception {
    Path image = file("image", 2_000_000);

    file("in-the-way", 1);

    SoftwareUpdate.main(
        Stream.of("image", "a", "in-the-way", "c")
            .map(name -> dir.resolve(name).toString())
            .toArray(String[]::new));

    assertThat(printed.text())
        .contains("1 of 3 receivers failed", "failed: cannot make the folder");
    assertThat(dir.resolve("a/image")).hasSameBinaryContentAs(image);
    assertThat(dir.resolve("c/image")).hasSameBinaryContentAs(image);
  }

  @Test
  void viewerGetsTheKeyFrameThatItAsksFor() throws Exception {
    VideoSender.main(new String[0]);

    assertThat(printed.text()).contains("request granted", "decoding from key frame 5");
  }
}
