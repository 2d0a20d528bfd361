package io.mcquic.files;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.catchThrowableOfType;

import io.mcquic.Identity;
import io.mcquic.McquicClient;
import io.mcquic.McquicServer;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.TreeMap;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.io.TempDir;

/** Files in a temporary folder, and transfers on loopback that are closed after each test. */
public abstract class Folders {
  private static final Identity IDENTITY = Identity.selfSigned();

  @TempDir protected Path dir;
  private final Deque<AutoCloseable> open = new ArrayDeque<>();

  protected <T extends AutoCloseable> T closing(T resource) {
    open.push(resource);
    return resource;
  }

  protected static McquicServer.Builder serverBuilder() {
    return McquicServer.builder()
        .listen(new InetSocketAddress(InetAddress.getLoopbackAddress(), 0))
        .identity(IDENTITY);
  }

  protected McquicServer start(McquicServer.Builder builder) throws IOException {
    McquicServer server = builder.start();
    open.push(() -> server.close(Duration.ZERO));
    return server;
  }

  protected FileSender send(FileSender.Builder files) throws IOException {
    return closing(files.start(start(serverBuilder()), "files"));
  }

  protected FileReceiver join(String link, FileReceiver.Builder builder) throws IOException {
    return closing(builder.start(closing(McquicClient.connect(link))));
  }

  protected TransferProgress receive(FileSender sender, FileReceiver.Builder builder)
      throws Exception {
    FileReceiver receiver = join(sender.link(), builder);
    receiver.awaitEnd();
    return receiver.progress();
  }

  /**
   * Sends a path to one receiver, and returns how many bytes of messages that took on the channel.
   */
  protected long transfer(FileSender.Builder files, FileReceiver.Builder builder) throws Exception {
    FileSender sender = send(files);
    TransferProgress progress = receive(sender, builder);
    sender.awaitEnd();
    return sender.channel().stats().messageBytes() + progress.fetchedBytes();
  }

  protected FileSender.Builder from(String name) {
    return FileSender.builder(dir.resolve(name));
  }

  protected FileReceiver.Builder into(String name) {
    return FileReceiver.builder(dir.resolve(name));
  }

  /** Returns the message with which a transfer fails. */
  protected static String failure(Transfer transfer, TransferException.Kind kind) {
    TransferException thrown = catchThrowableOfType(TransferException.class, transfer::awaitEnd);
    assertThat(thrown).as("the failure").isNotNull();
    assertThat(thrown.kind()).as(thrown.getMessage()).isEqualTo(kind);
    return thrown.getMessage();
  }

  protected Path file(String name, int size) throws IOException {
    return file(name, bytes(size, name.hashCode()));
  }

  protected Path file(String name, byte[] content) throws IOException {
    Path file = dir.resolve(name);
    Files.createDirectories(file.getParent());
    return Files.write(file, content);
  }

  public static byte[] bytes(int size, long seed) {
    byte[] bytes = new byte[size];
    new SplittableRandom(seed).nextBytes(bytes);
    return bytes;
  }

  /** Returns each entry below a folder by its path, with a file's content or a link's target. */
  protected static Map<String, ByteBuffer> tree(Path folder) throws IOException {
    Map<String, ByteBuffer> tree = new TreeMap<>();
    try (Stream<Path> all = Files.walk(folder)) {
      for (Path path : all.skip(1).toList()) {
        byte[] content =
            Files.isSymbolicLink(path)
                ? ("-> " + Files.readSymbolicLink(path)).getBytes(UTF_8)
                : Files.isDirectory(path) ? new byte[0] : Files.readAllBytes(path);
        tree.put(folder.relativize(path).toString(), ByteBuffer.wrap(content));
      }
    }
    return tree;
  }

  @AfterEach
  void closeAll() throws Exception {
    while (!open.isEmpty()) {
      open.pop().close();
    }
  }
}
