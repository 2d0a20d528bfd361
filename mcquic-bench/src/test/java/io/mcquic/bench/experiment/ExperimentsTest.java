package io.mcquic.bench.experiment;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import io.mcquic.auth.AuthMethod;
import io.mcquic.bench.experiment.PaperTree.Placement;
import io.mcquic.bench.experiment.VideoRun.Method;
import io.mcquic.bench.sim.ChannelPlan;
import io.mcquic.bench.sim.ReceiverHost;
import io.mcquic.bench.sim.Simulation;
import io.mcquic.internal.channel.Time;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.io.PrintStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Locale;
import javax.imageio.ImageIO;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** Short forms of the experiments, held to the paper's figures. */
@Tag("slow")
class ExperimentsTest {
  private final ByteArrayOutputStream errors = new ByteArrayOutputStream();

  /** Returns the start of the paper's trace, or of the generated one where that is absent. */
  private static Trace video(int seconds) throws IOException {
    Path file = Path.of(System.getProperty("mcquic.data", ""), "tixeo_trace.repr");
    return (Files.exists(file) ? Trace.read(file) : Trace.generate()).first(seconds * Time.SECOND);
  }

  private int command(String... arguments) {
    return Experiments.run(
        List.of(arguments),
        new PrintStream(OutputStream.nullOutputStream(), false, UTF_8),
        new PrintStream(errors, true, UTF_8));
  }

  @Test
  void videoAtFivePercentLossIsAsTimelyAndAsCheapAsInThePaper() throws IOException {
    Trace trace = video(20);
    VideoRun unicast = VideoRun.of(trace, Method.UNICAST, Placement.LEAVES, 5);
    VideoRun batch = VideoRun.of(trace, Method.BATCH, Placement.LEAVES, 5);

    assertThat(batch.lateness().lost()).isZero();
    assertThat(batch.lateness().undelayedPercent()).isGreaterThan(96);
    assertThat(batch.lateness().percentileMs(99)).isLessThan(37);
    assertThat((double) batch.sourceBytes() / unicast.sourceBytes()).isLessThan(0.05);
    assertThat((double) batch.receiverBytes() / unicast.receiverBytes()).isLessThan(0.13);
    assertThat(
            VideoRun.of(trace, Method.PROACTIVE, Placement.LEAVES, 5).lateness().undelayedPercent())
        .isGreaterThan(99);
  }

  @Test
  void sharedLossIsRepairedOnce() throws IOException {
    assertThat(VideoRun.of(video(20), Method.MC_N, Placement.SHARED, 5).repairsPerLoss())
        .isBetween(1.0, 1.3);
  }

  @Test
  void everyReceiverGetsTheFileWithATimerOf200Ms() {
    assertThat(FileExperiment.shareWhole(200, 5)).isEqualTo(1);
  }

  @Test
  void multicastHoldsItsGoodputWhereUnicastHalves() {
    assertThat(BulkExperiment.goodput(2, true, 10_000_000)).isGreaterThan(80e6);
    assertThat(BulkExperiment.goodput(2, false, 10_000_000)).isBetween(30e6, 50e6);
  }

  @Test
  void repairsForFiftyReceiversStayUnderFifteenPercent() {
    assertThat(BulkExperiment.repairPercent(BulkExperiment.toFifty(5, 4_000_000)))
        .isBetween(5.0, 15.0);
  }

  @ParameterizedTest
  @EnumSource(names = {"BATCH", "STREAM"})
  void cutOfMulticastLosesNoFrameAndDelaysNoneBy150Ms(AuthMethod auth) throws IOException {
    Trace trace = video(20);
    Simulation simulation =
        Simulation.star(
            1,
            ChannelPlan.timely(PaperTraffic.VIDEO_TIMER_MS).auth(auth),
            2,
            100e6,
            20 * Time.MILLI);
    simulation.settle();
    trace.schedule(simulation);
    ReceiverHost host = simulation.receiver(0);
    for (int i = 0; i < 8; i++) {
      simulation.run(2507 * Time.MILLI);
      host.node().down().setMulticastCut(i % 2 == 0);
    }
    simulation.finish(PaperTree.PATIENCE);
    double longest = host.inbox().delays().max().orElseThrow() / 1e6;

    System.out.printf(Locale.ROOT, "simulated: longest delay across a cut = %.1f ms%n", longest);
    assertThat(host.inbox().delivered()).isEqualTo(trace.frames().size());
    assertThat(longest).isBetween(20.0, 150.0);
  }

  @Test
  void commandWritesLabelledResultsOfAPathSwitch(@TempDir Path folder) throws IOException {
    assertThat(command("--seconds", "6", "--out", folder.resolve("new").toString(), "switch"))
        .isZero();

    int frames = Trace.generate().first(6 * Time.SECOND).frames().size();
    assertThat(Files.readAllLines(folder.resolve("new/switch.csv")).get(1))
        .startsWith("simulated,generated trace," + frames + "," + frames + ",0,");
    assertThat(ImageIO.read(folder.resolve("new/switch.png").toFile()).getWidth()).isEqualTo(640);
  }

  @Test
  void commandNamesWhatIsWrong(@TempDir Path folder) throws IOException {
    Path trace = Files.writeString(folder.resolve("trace"), "?5,100\n?4,100\n");

    assertThat(command("--seconds", "0")).isEqualTo(2);
    assertThat(command("leafs")).isEqualTo(2);
    assertThat(command("--trace", trace.toString())).isEqualTo(1);
    assertThat(command("--trace", folder.resolve("absent").toString())).isEqualTo(1);
    assertThat(command("--out", trace.toString())).isEqualTo(1);
    assertThat(errors.toString(UTF_8))
        .contains(
            "--seconds takes", "unknown argument leafs", "line 2", "no trace file", "cannot use");
  }

  @Test
  void fileHasFiveMegabytesAtTwoMegabits() {
    List<Trace.VideoFrame> file = PaperTraffic.file();

    assertThat(file.stream().mapToInt(Trace.VideoFrame::size).sum()).isEqualTo(5_000_000);
    assertThat(file).endsWith(new Trace.VideoFrame(19_998 * Time.MILLI, 500));
  }

  @Test
  void generatedTraceIsLikeThePapers() {
    Trace trace = Trace.generate();

    assertThat(trace.frames()).hasSizeBetween(7200, 7500);
    assertThat(trace.frames().stream().mapToInt(Trace.VideoFrame::size).average().orElseThrow())
        .isBetween(2050.0, 2250.0);
  }
}
