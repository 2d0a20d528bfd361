package io.mcquic.examples.internal.command;

import static java.net.HttpURLConnection.HTTP_BAD_METHOD;
import static java.net.HttpURLConnection.HTTP_NOT_FOUND;
import static java.net.HttpURLConnection.HTTP_OK;
import static java.net.HttpURLConnection.HTTP_UNAVAILABLE;
import static java.nio.charset.StandardCharsets.UTF_8;

import com.sun.net.httpserver.HttpExchange;
import com.sun.net.httpserver.HttpServer;
import io.mcquic.metrics.PrometheusText;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.util.Map;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import org.jspecify.annotations.Nullable;

/** Serves metrics by HTTP. */
final class MetricsPage {
  static final String PATH = "/metrics";
  private static final int NO_BODY = -1;

  /** The JDK's server has no limits but these properties. The times are in seconds. */
  private static final Map<String, String> LIMITS =
      Map.of(
          "jdk.httpserver.maxConnections",
          "32",
          "sun.net.httpserver.maxReqTime",
          "10",
          "sun.net.httpserver.maxRspTime",
          "30");

  /** A thread for each request, so that one that stalls holds up no other. */
  private final ExecutorService threads = Executors.newCachedThreadPool();

  private final HttpServer http;
  private volatile @Nullable PrometheusText metrics;

  MetricsPage(InetSocketAddress address) throws IOException {
    LIMITS.forEach(System.getProperties()::putIfAbsent);
    http = HttpServer.create(address, 0);
    http.setExecutor(threads);
    http.createContext("/", this::answer);
    http.start();
  }

  InetSocketAddress address() {
    return http.getAddress();
  }

  void show(PrometheusText text) {
    metrics = text;
  }

  void stop() {
    http.stop(0);
    threads.shutdownNow();
  }

  private void answer(HttpExchange exchange) throws IOException {
    try (exchange) {
      PrometheusText text = metrics;
      if (!PATH.equals(exchange.getRequestURI().getPath())) {
        exchange.sendResponseHeaders(HTTP_NOT_FOUND, NO_BODY);
      } else if (!exchange.getRequestMethod().equals("GET")) {
        exchange.getResponseHeaders().set("Allow", "GET");
        exchange.sendResponseHeaders(HTTP_BAD_METHOD, NO_BODY);
      } else if (text == null) {
        exchange.sendResponseHeaders(HTTP_UNAVAILABLE, NO_BODY);
      } else {
        byte[] body = text.scrape().getBytes(UTF_8);
        exchange.getResponseHeaders().set("Content-Type", PrometheusText.CONTENT_TYPE);
        exchange.sendResponseHeaders(HTTP_OK, body.length);
        exchange.getResponseBody().write(body);
      }
    }
  }
}
