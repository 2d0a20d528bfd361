package io.mcquic.bench.jmh;

import io.mcquic.auth.AuthMethod;
import org.openjdk.jmh.annotations.Param;

/** A channel's source and receiver. {@link ChannelSetup} describes the parameters. */
@SuppressWarnings("NullAway.Init") // JMH sets the parameters.
public class ChannelBenchmark extends TransferBenchmark {
  @Param({"NONE", "PACKET", "TAGS", "BATCH"})
  public AuthMethod auth;

  @Param("1")
  public int receivers;

  @Param("0")
  public int messageBytes;

  @Param("0")
  public double lossPercent;

  @Param("0")
  public int windowSymbols;

  @Param("false")
  public boolean oneAtATime;

  @Override
  Workload open() {
    return new ChannelWorkload(
        new ChannelSetup(auth, receivers, messageBytes, lossPercent, windowSymbols, oneAtATime));
  }
}
