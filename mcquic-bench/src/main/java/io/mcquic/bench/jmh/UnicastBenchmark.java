package io.mcquic.bench.jmh;

import java.io.IOException;
import java.security.GeneralSecurityException;
import org.openjdk.jmh.annotations.Param;

/** Plain QUIC, with a connection for each receiver. */
@SuppressWarnings("NullAway.Init") // JMH sets the parameters.
public class UnicastBenchmark extends TransferBenchmark {
  /** The QUIC implementation. */
  public enum Stack {
    QUICHE,
    KWIK
  }

  @Param public Stack stack;

  @Param("1")
  public int receivers;

  @Override
  Workload open() throws IOException, GeneralSecurityException {
    return new Case.Unicast(stack, receivers).open();
  }
}
