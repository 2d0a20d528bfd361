package io.mcquic.bench.jmh;

import java.io.IOException;

/** A QUIC server and its client, joined in memory, with one stream from the server. */
interface UnicastPair extends AutoCloseable {
  /** Runs the server: it takes acknowledgements, writes the payload's next bytes, and sends. */
  void serverTurn(int writeBytes, Meter meter) throws IOException;

  /** Runs the client: it takes packets, checks what it can read, and acknowledges. */
  void clientTurn() throws IOException;

  long written();

  long checked();

  @Override
  void close();
}
