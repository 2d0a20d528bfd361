package io.mcquic.examples.internal.command;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.mcquic.EndpointBuilder;
import io.mcquic.examples.internal.console.Console;
import io.mcquic.examples.internal.console.Problem;
import io.mcquic.examples.internal.console.Text;
import java.io.IOException;
import java.nio.channels.FileChannel;
import java.nio.file.OpenOption;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.nio.file.attribute.FileAttribute;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.Set;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** The options that both ends have. */
final class NetworkOptions {
  @Option(
      names = "--interface",
      paramLabel = "NAME",
      description =
          "The interface for multicast, by name or address. Default: the sender's own, and at a receiver the one that leads to the sender.")
  private @Nullable String multicastInterface;

  @Option(
      names = "--key-log",
      paramLabel = "FILE",
      description = "Append the TLS secrets to a file, for Wireshark. They unlock all the traffic.")
  private @Nullable Path keyLog;

  void applyTo(EndpointBuilder<?> builder, Console console) throws Problem {
    if (multicastInterface != null) {
      builder.multicastInterface(multicastInterface);
    }
    Path file = keyLog;
    if (file != null) {
      append(file, "");
      builder.keyLog(
          line -> {
            try {
              append(file, line.strip() + "\n");
            } catch (Problem e) {
              console.line(e.getMessage());
            }
          });
    }
  }

  private static FileAttribute<?>[] ownerOnly(Path file) {
    return file.getFileSystem().supportedFileAttributeViews().contains("posix")
        ? new FileAttribute<?>[] {
          PosixFilePermissions.asFileAttribute(PosixFilePermissions.fromString("rw-------"))
        }
        : new FileAttribute<?>[0];
  }

  private static void append(Path file, String text) throws Problem {
    Set<OpenOption> appending = Set.of(StandardOpenOption.CREATE, StandardOpenOption.APPEND);
    try (FileChannel log = FileChannel.open(file, appending, ownerOnly(file))) {
      log.write(UTF_8.encode(text));
    } catch (IOException e) {
      throw Problem.local("cannot write " + Text.path(file), e);
    }
  }
}
