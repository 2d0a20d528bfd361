package io.mcquic.bench.jmh;

import io.mcquic.internal.identity.Credentials;
import io.mcquic.internal.identity.SelfSigned;
import java.io.IOException;
import java.security.GeneralSecurityException;
import java.util.ArrayList;
import java.util.List;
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
    Credentials identity = SelfSigned.generate();
    List<UnicastPair> pairs = new ArrayList<>();
    for (int i = 0; i < receivers; i++) {
      pairs.add(stack == Stack.QUICHE ? new QuichePair(identity) : new KwikPair(identity));
    }
    return new UnicastWorkload(pairs);
  }
}
