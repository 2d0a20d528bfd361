package io.mcquic.examples;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.mcquic.ChannelOptions;
import io.mcquic.History;
import io.mcquic.Identity;
import io.mcquic.McquicClient;
import io.mcquic.McquicException;
import io.mcquic.McquicServer;
import io.mcquic.Position;
import io.mcquic.Start;
import io.mcquic.Subscription;
import io.mcquic.SubscriptionOptions;
import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStreamReader;
import java.net.InetSocketAddress;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.SQLException;
import java.util.Optional;

/**
 * A feed of lines that outlasts a crash of either end. Each line of the sender's table comes into
 * each receiver's once, and in order.
 *
 * <pre>
 * DurableFeed send sent.db ADDRESS PORT identity.pem   reads standard input; the token is in MCQUIC_TOKEN
 * DurableFeed receive received.db LINK
 * </pre>
 *
 * <p>It needs {@code org.xerial:sqlite-jdbc} on the class path.
 */
public final class DurableFeed {
  private DurableFeed() {}

  /** Runs one end. Start it again with the same arguments to go on. */
  public static void main(String[] args) throws Exception {
    if (args.length == 5 && args[0].equals("send") && System.getenv("MCQUIC_TOKEN") != null) {
      // The same address, certificate and token give the same link, so receivers find the next run.
      send(
          args[1],
          McquicServer.builder()
              .listen(new InetSocketAddress(args[2], Integer.parseInt(args[3])))
              .identity(Identity.fromPem(Path.of(args[4])))
              .token(System.getenv("MCQUIC_TOKEN")));
    } else if (args.length == 3 && args[0].equals("receive")) {
      receive(args[1], args[2]);
    } else {
      System.err.println(
          "usage: MCQUIC_TOKEN=... DurableFeed send DATABASE ADDRESS PORT PEM | DurableFeed receive DATABASE LINK");
      System.exit(2);
    }
  }

  private static void send(String database, McquicServer.Builder builder) throws Exception {
    // The history is read beside the sending, so it has a connection of its own.
    try (var table = new Table(database);
        var history = new Table(database);
        var server = builder.start()) {
      Position last = table.last().orElseGet(Position::newRun);
      var channel =
          server.openChannel(
              "lines", ChannelOptions.builder().history(last, history).keep(1 << 20).build());
      System.out.println(channel.link());
      var in = new BufferedReader(new InputStreamReader(System.in, UTF_8));
      channel.finishAfter(
          () -> {
            for (String line = in.readLine(); line != null; line = in.readLine()) {
              // Store first. After a crash between the two steps, receivers get the line from the
              // history.
              table.add(channel.position().next(), line.getBytes(UTF_8));
              channel.send(line.getBytes(UTF_8));
            }
          });
    }
  }

  private static void receive(String database, String link) throws Exception {
    try (var table = new Table(database)) {
      while (true) {
        try (var client = McquicClient.connect(link)) {
          subscribe(client, table).awaitEnd();
          return;
        } catch (McquicException e) {
          // The client bridges an outage of a minute by itself. This is for longer ones, and for a
          // sender that is not up yet.
          if (!e.reason().isRetryable()) {
            throw e;
          }
          System.err.println("trying again after " + e.reason() + ": " + e.getMessage());
          Thread.sleep(500);
        }
      }
    }
  }

  private static Subscription subscribe(McquicClient client, Table table)
      throws IOException, SQLException {
    Start start = table.last().map(Start::after).orElse(Start.first());
    var options = SubscriptionOptions.builder().start(start).build();
    return client.subscribe(
        client.linkChannel(),
        options,
        message -> {
          // One transaction has the effect and the position, so a crash keeps both or neither.
          table.add(message.position(), message.bytes());
          System.out.println(new String(message.bytes(), UTF_8));
        });
  }

  /** Lines with their positions, in the order of their adding. */
  private static final class Table implements History, AutoCloseable {
    private final Connection database;

    Table(String file) throws SQLException {
      database =
          DriverManager.getConnection("jdbc:sqlite:" + file + "?journal_mode=WAL&synchronous=FULL");
      try (var statement = database.createStatement()) {
        statement.execute(
            "CREATE TABLE IF NOT EXISTS lines (run INTEGER, number INTEGER, line BLOB)");
        statement.execute("CREATE INDEX IF NOT EXISTS by_number ON lines (number)");
      }
    }

    Optional<Position> last() throws SQLException {
      try (var query =
              database.prepareStatement(
                  "SELECT run, number FROM lines ORDER BY rowid DESC LIMIT 1");
          var row = query.executeQuery()) {
        return row.next()
            ? Optional.of(Position.of(row.getLong(1), row.getLong(2)))
            : Optional.empty();
      }
    }

    void add(Position position, byte[] line) throws SQLException {
      try (var insert = database.prepareStatement("INSERT INTO lines VALUES (?, ?, ?)")) {
        insert.setLong(1, position.run());
        insert.setLong(2, position.number());
        insert.setBytes(3, line);
        insert.executeUpdate();
      }
    }

    @Override
    public void read(Position after, Sink sink) throws SQLException {
      try (var query =
          database.prepareStatement(
              "SELECT number, line FROM lines WHERE number > ? ORDER BY number")) {
        query.setLong(1, after.number());
        try (var rows = query.executeQuery()) {
          boolean wanted = true;
          while (wanted && rows.next()) {
            wanted = sink.accept(rows.getLong(1), rows.getBytes(2));
          }
        }
      }
    }

    @Override
    public void close() throws SQLException {
      database.close();
    }
  }
}
