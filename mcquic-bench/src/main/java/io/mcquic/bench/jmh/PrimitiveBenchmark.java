package io.mcquic.bench.jmh;

import java.security.GeneralSecurityException;
import org.openjdk.jmh.annotations.Param;

/** The operations that bound the protocol's speed, on their own. */
@SuppressWarnings("NullAway.Init") // JMH sets the parameters.
public class PrimitiveBenchmark extends TransferBenchmark {
  /** What is measured. */
  public enum Primitive {
    AES_GCM,
    ED25519,
    FEC_KERNEL,
    FEC_LOOKUP
  }

  @Param public Primitive primitive;

  @Override
  Workload open() throws GeneralSecurityException {
    return new Case.Bare(primitive).open();
  }
}
