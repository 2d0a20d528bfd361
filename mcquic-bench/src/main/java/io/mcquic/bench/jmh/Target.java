package io.mcquic.bench.jmh;

import io.mcquic.auth.AuthMethod;
import io.mcquic.bench.jmh.PrimitiveBenchmark.Primitive;

/** The ratios of goodput that the library is held to. */
@SuppressWarnings("ImmutableEnumChecker") // The fields are records of values.
public enum Target {
  CIPHER("MC_N / bare AES-GCM", plain(1), bare(Primitive.AES_GCM), Bar.both(0.65)),
  QUICHE(
      "MC_N / quiche",
      plain(1),
      new Case.Unicast(UnicastBenchmark.Stack.QUICHE, 1),
      Bar.both(1.5).paper(0.5, 0.61)),
  LARGE_GROUP("MC_N, 1,000 receivers / 1", plain(1000), plain(1), Bar.both(0.95)),
  LOSS_100(100, Bar.both(0.5).paper(0.32, 0.56)),
  LOSS_1000(1000, Bar.both(0.5).paper(0.10, 0.13)),
  LOSS_10000(10_000, Bar.both(0.5).paper(0.012, 0.018)),
  SIGNATURE(
      "MC_A / bare Ed25519",
      Case.channel(AuthMethod.PACKET, 1, 0),
      bare(Primitive.ED25519),
      Bar.both(0.9)),
  BATCH(
      "batch / MC_A",
      Case.channel(AuthMethod.BATCH, 1, 0),
      Case.channel(AuthMethod.PACKET, 1, 0),
      Bar.of(8, 15)),
  STREAM(
      "MC_S / MC_N, 1 MB messages",
      Case.messages(AuthMethod.STREAM, 1_000_000),
      Case.messages(AuthMethod.NONE, 1_000_000),
      Bar.both(0.45).paper(0.58, 0.42)),
  TAGS(
      "MC_Y / MC_N, 40 receivers",
      Case.channel(AuthMethod.TAGS, 40, 0),
      plain(40),
      Bar.of(0.2, Double.NaN).paper(0.04, Double.NaN)),
  SMALL_MESSAGES(
      "MC_N, 100 B messages / 10 MB",
      Case.messages(AuthMethod.NONE, 100),
      Case.messages(AuthMethod.NONE, 10_000_000),
      Bar.both(0.35).paper(0.18, 0.07)),
  FEC_KERNEL(
      "FEC kernel / table look-up",
      bare(Primitive.FEC_KERNEL),
      bare(Primitive.FEC_LOOKUP),
      Bar.both(4));

  /** The least ratio for each side, and the paper's. NaN stands for none. */
  record Bar(double send, double receive, double paperSend, double paperReceive) {
    static Bar of(double send, double receive) {
      return new Bar(send, receive, Double.NaN, Double.NaN);
    }

    static Bar both(double ratio) {
      return of(ratio, ratio);
    }

    Bar paper(double theirSend, double theirReceive) {
      return new Bar(send, receive, theirSend, theirReceive);
    }
  }

  final String title;
  final Case measured;
  final Case reference;
  final Bar bar;

  Target(String title, Case measured, Case reference, Bar bar) {
    this.title = title;
    this.measured = measured;
    this.reference = reference;
    this.bar = bar;
  }

  Target(int window, Bar bar) {
    this("5% loss / none, window " + window, Case.loss(window, 5), Case.loss(window, 0), bar);
  }

  private static Case plain(int receivers) {
    return Case.channel(AuthMethod.NONE, receivers, 0);
  }

  private static Case bare(Primitive primitive) {
    return new Case.Bare(primitive);
  }
}
