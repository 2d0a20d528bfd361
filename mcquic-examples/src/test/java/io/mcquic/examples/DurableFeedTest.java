package io.mcquic.examples;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import io.mcquic.Identity;
import io.mcquic.McquicServer;
import java.io.IOException;
import java.io.Writer;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.KeyStore;
import java.sql.DriverManager;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.Base64;
import java.util.List;
import java.util.SplittableRandom;
import java.util.concurrent.Semaphore;
import java.util.concurrent.TimeUnit;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;

/**
 * Kills both ends of {@link DurableFeed} while lines flow. {@code -Dmcquic.kills=100} sets how
 * often each.
 */
class DurableFeedTest {
  private static final int KILLS = Integer.getInteger("mcquic.kills", 2);
  private static final long SEED = Long.getLong("mcquic.seed", System.nanoTime());
  private static final Path JAVA = Path.of(System.getProperty("java.home"), "bin", "java");
  private static final String TOKEN = "durable";

  /** How many lines a sender gets beyond those that the receiver has printed meanwhile. */
  private static final int LEAD = 500;

  @TempDir Path dir;
  private final SplittableRandom random = new SplittableRandom(SEED);
  private final Semaphore printed = new Semaphore(0);
  private volatile Semaphore mayFeed = new Semaphore(0);

  /** Each line begins with the number of the sender's process that was given it. */
  private volatile int latestPrinted;

  private int senders;
  private int port;
  private String link;
  private Process sender;
  private Process receiver;
  private Thread feeder;

  @Test
  @Tag("slow")
  @Timeout(value = 1, unit = TimeUnit.HOURS)
  void everyLineArrivesOnceAndInOrder() throws Exception {
    makeLink();
    startSender();
    startReceiver();
    awaitLineOfPresentSender();
    int senderKills = 0;
    int receiverKills = 0;
    while (senderKills < KILLS || receiverKills < KILLS) {
      // Half of the kills come while lines flow, and the others while an end starts, connects or
      // catches up.
      boolean flowing = random.nextBoolean();
      if (flowing) {
        awaitLineOfPresentSender();
      }
      assertThat(receiver.waitFor(random.nextInt(flowing ? 300 : 1500), TimeUnit.MILLISECONDS))
          .as(logs())
          .isFalse();
      int victims = random.nextInt(3);
      if (victims != 0 && senderKills++ < KILLS) {
        kill(sender);
        startSender();
      }
      if (victims != 1 && receiverKills++ < KILLS) {
        kill(receiver);
        startReceiver();
      }
    }
    awaitLineOfPresentSender();
    feeder.interrupt();

    assertThat(receiver.waitFor(60, TimeUnit.SECONDS)).as(logs()).isTrue();
    assertThat(receiver.exitValue()).as(logs()).isZero();
    // Only a sender that is not up yet may need the example's own retry.
    assertThat(logs())
        .doesNotContain("Exception")
        .doesNotContainPattern(
            "trying again after (?!UNREACHABLE|UNKNOWN_CHANNEL|CONNECTION_LOST)");
    List<String> sent = rows("sent.db");
    List<String> received = rows("received.db");
    assertThat(received).as(logs()).isNotEmpty().hasSameSizeAs(sent);
    String run = sent.get(0).split(" ", 2)[0];
    for (int number = 0; number < sent.size(); number++) {
      assertThat(received.get(number))
          .as("seed %d", SEED)
          .isEqualTo(sent.get(number))
          .startsWith(run + " " + number + " ");
    }
    System.out.println(sent.size() + " lines through " + KILLS + " kills of each end; " + logs());
  }

  @AfterEach
  void stop() throws InterruptedException {
    for (Process process : new Process[] {sender, receiver}) {
      if (process != null) {
        process.destroyForcibly().waitFor();
      }
    }
    if (feeder != null) {
      feeder.interrupt();
    }
  }

  private void kill(Process process) throws Exception {
    assertThat(process.isAlive()).as(logs()).isTrue();
    process.destroyForcibly().waitFor();
  }

  private void awaitLineOfPresentSender() throws Exception {
    printed.drainPermits();
    do {
      if (!printed.tryAcquire(90, TimeUnit.SECONDS)) {
        throw new AssertionError("no line arrives; " + logs());
      }
    } while (latestPrinted < senders);
  }

  private void startSender() throws IOException {
    if (feeder != null) {
      feeder.interrupt();
    }
    sender =
        start(
            "send",
            "sent.db",
            InetAddress.getLoopbackAddress().getHostAddress(),
            Integer.toString(port),
            "identity.pem");
    Process process = sender;
    Semaphore permits = new Semaphore(LEAD);
    mayFeed = permits;
    int number = ++senders;
    SplittableRandom lengths = random.split();
    feeder =
        new Thread(
            () -> {
              try (Writer in = process.outputWriter(UTF_8)) {
                for (long line = 0; ; line++) {
                  permits.acquire();
                  in.write(
                      number
                          + " "
                          + line
                          + " "
                          + "x".repeat(lengths.nextInt(line % 50 == 0 ? 5000 : 100))
                          + "\n");
                  in.flush();
                }
              } catch (IOException | InterruptedException e) {
                // The sender was killed, or its input is to end.
              }
            });
    feeder.start();
  }

  private void startReceiver() throws IOException {
    receiver = start("receive", "received.db", link);
    Process process = receiver;
    new Thread(
            () -> {
              try (var out = process.inputReader(UTF_8)) {
                for (String line = out.readLine();
                    line != null && line.contains(" ");
                    line = out.readLine()) {
                  latestPrinted = Integer.parseInt(line.split(" ", 2)[0]);
                  mayFeed.release();
                  printed.release();
                }
              } catch (IOException e) {
                // The receiver was killed.
              }
            })
        .start();
  }

  private Process start(String... args) throws IOException {
    // A killed process leaves its native libraries in the temporary folder.
    List<String> words =
        new ArrayList<>(
            List.of(
                JAVA.toString(),
                "-XX:TieredStopAtLevel=1",
                "-XX:+UseSerialGC",
                "-XX:-UsePerfData",
                "-Djava.io.tmpdir=" + dir,
                "-cp",
                System.getProperty("java.class.path"),
                DurableFeed.class.getName()));
    words.addAll(List.of(args));
    ProcessBuilder builder =
        new ProcessBuilder(words)
            .directory(dir.toFile())
            .redirectError(ProcessBuilder.Redirect.appendTo(dir.resolve("log").toFile()));
    builder.environment().put("MCQUIC_TOKEN", TOKEN);
    return builder.start();
  }

  private String logs() throws IOException {
    return "seed " + SEED + "\n" + Files.readString(dir.resolve("log"));
  }

  /** Makes an identity, and finds a free port and the link that the two give. */
  private void makeLink() throws Exception {
    List<String> words = new ArrayList<>(List.of(JAVA.resolveSibling("keytool").toString()));
    words.addAll(
        List.of(
            "-genkeypair -keyalg EC -alias a -dname CN=feed -keystore a.p12 -storepass secret"
                .split(" ")));
    assertThat(new ProcessBuilder(words).directory(dir.toFile()).start().waitFor()).isZero();
    char[] password = "secret".toCharArray();
    KeyStore store = KeyStore.getInstance(dir.resolve("a.p12").toFile(), password);
    Path pem =
        Files.writeString(
            dir.resolve("identity.pem"),
            pem("CERTIFICATE", store.getCertificate("a").getEncoded())
                + pem("PRIVATE KEY", store.getKey("a", password).getEncoded()));
    try (var server =
        McquicServer.builder()
            .listen(new InetSocketAddress(InetAddress.getLoopbackAddress(), 0))
            .identity(Identity.fromPem(pem))
            .token(TOKEN)
            .start()) {
      port = server.address().getPort();
      link = server.openChannel("lines").link();
    }
  }

  private static String pem(String label, byte[] content) {
    return "-----BEGIN "
        + label
        + "-----\n"
        + Base64.getMimeEncoder().encodeToString(content)
        + "\n-----END "
        + label
        + "-----\n";
  }

  private List<String> rows(String file) throws SQLException {
    List<String> lines = new ArrayList<>();
    try (var database = DriverManager.getConnection("jdbc:sqlite:" + dir.resolve(file));
        var query =
            database.prepareStatement("SELECT run, number, line FROM lines ORDER BY rowid");
        var rows = query.executeQuery()) {
      while (rows.next()) {
        lines.add(
            rows.getLong(1) + " " + rows.getLong(2) + " " + new String(rows.getBytes(3), UTF_8));
      }
    }
    return lines;
  }
}
