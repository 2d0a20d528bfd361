package io.mcquic.examples;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.mcquic.McquicClient;
import java.io.IOException;

/** Prints what a {@link LineSender} sends. Argument: its link. */
public final class LineReceiver {
  private LineReceiver() {}

  /** Returns when the sender has finished, and throws if the subscription fails. */
  public static void main(String[] args) throws IOException {
    try (var client = McquicClient.builder(args[0]).onEvent(System.err::println).connect()) {
      var subscription =
          client.subscribe(message -> System.out.println(new String(message.bytes(), UTF_8)));
      subscription.awaitEnd();
      System.err.println(subscription.stats().messages() + " lines");
    }
  }
}
