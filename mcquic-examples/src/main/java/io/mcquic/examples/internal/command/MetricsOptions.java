package io.mcquic.examples.internal.command;

import io.mcquic.McquicClient;
import io.mcquic.McquicServer;
import io.mcquic.examples.internal.console.Console;
import io.mcquic.examples.internal.console.Exit;
import io.mcquic.examples.internal.console.Problem;
import io.mcquic.examples.internal.console.Text;
import io.mcquic.metrics.PrometheusText;
import java.io.IOException;
import java.net.InetSocketAddress;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** The option {@code --metrics}. Without it, the methods do nothing. */
final class MetricsOptions {
  @Option(
      names = "--metrics",
      paramLabel = "IP:PORT",
      description = "Serve metrics for Prometheus at http://IP:PORT/metrics, to anybody who asks.")
  private @Nullable InetSocketAddress address;

  private @Nullable MetricsPage page;

  /** Takes the port, so that a bad one ends the command before it has begun anything. */
  void listen(Console console) throws Problem {
    if (address == null) {
      return;
    }
    if (ModuleLayer.boot().findModule("jdk.httpserver").isEmpty()) {
      throw new Problem(Exit.LOCAL, "--metrics needs a Java with the module jdk.httpserver");
    }
    try {
      page = new MetricsPage(address);
    } catch (IOException e) {
      throw Problem.local("cannot serve metrics on " + Text.address(address), e);
    }
    console.line("metrics at http://" + Text.address(page.address()) + MetricsPage.PATH);
  }

  void show(McquicServer server) {
    if (page != null) {
      page.show(PrometheusText.of(server));
    }
  }

  void show(McquicClient client) {
    if (page != null) {
      page.show(PrometheusText.of(client));
    }
  }

  void stop() {
    if (page != null) {
      page.stop();
    }
  }
}
