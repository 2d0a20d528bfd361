package io.mcquic.bench.jmh;

import io.mcquic.auth.AuthMethod;
import io.mcquic.internal.identity.Credentials;
import io.mcquic.internal.identity.SelfSigned;
import java.io.IOException;
import java.security.GeneralSecurityException;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Map;

/** One benchmark with one choice of parameters. */
sealed interface Case {
  long FULL_BYTES = 100_000_000;
  long SLOW_BYTES = 20_000_000;

  Class<? extends TransferBenchmark> benchmark();

  /** Returns JMH's parameters, but for the size of an operation. */
  Map<String, Object> parameters();

  Workload open() throws IOException, GeneralSecurityException;

  String label();

  default boolean signs() {
    return false;
  }

  /** Returns a size at which an operation takes a fraction of a second. */
  long quickBytes();

  static Channel channel(AuthMethod auth, int receivers, double lossPercent) {
    return new Channel(new ChannelSetup(auth, receivers, 0, lossPercent, 0, false));
  }

  static Channel messages(AuthMethod auth, int messageBytes) {
    return new Channel(new ChannelSetup(auth, 1, messageBytes, 0, 0, false));
  }

  static Channel loss(int windowSymbols, double lossPercent) {
    return new Channel(new ChannelSetup(AuthMethod.NONE, 1, 0, lossPercent, windowSymbols, false));
  }

  /** Lone messages: each is a run of one packet, and the status that follows it is another. */
  static Channel loneMessages(AuthMethod auth, int receivers) {
    return new Channel(new ChannelSetup(auth, receivers, 1000, 0, 0, true));
  }

  /** Returns the paper's name for a method, if it has one. */
  static String name(AuthMethod auth) {
    return switch (auth) {
      case NONE -> "MC_N";
      case PACKET -> "MC_A";
      case STREAM -> "MC_S";
      case TAGS -> "MC_Y";
      default -> auth.name().toLowerCase(Locale.ROOT);
    };
  }

  /** A case of {@link ChannelBenchmark}. */
  record Channel(ChannelSetup setup) implements Case {
    @Override
    public Class<ChannelBenchmark> benchmark() {
      return ChannelBenchmark.class;
    }

    @Override
    public boolean signs() {
      return setup.auth() != AuthMethod.NONE && setup.auth() != AuthMethod.TAGS;
    }

    @Override
    public ChannelWorkload open() {
      return new ChannelWorkload(setup);
    }

    @Override
    public Map<String, Object> parameters() {
      return Map.of(
          "auth", setup.auth(),
          "receivers", setup.receivers(),
          "messageBytes", setup.messageBytes(),
          "lossPercent", setup.lossPercent(),
          "windowSymbols", setup.windowSymbols(),
          "oneAtATime", setup.oneAtATime());
    }

    @Override
    public String label() {
      return name(setup.auth())
          + " receivers="
          + setup.receivers()
          + (setup.messageBytes() > 0 ? " message=" + setup.messageBytes() : "")
          + (setup.windowSymbols() > 0 ? " window=" + setup.windowSymbols() : "")
          + (setup.lossPercent() > 0 ? " loss=" + setup.lossPercent() + "%" : "")
          + (setup.oneAtATime() ? " one at a time" : "");
    }

    @Override
    public long quickBytes() {
      if (setup.oneAtATime()) {
        return 200L * setup.messageBytes();
      }
      if (setup.auth() == AuthMethod.PACKET) {
        return Math.max(1_000_000, setup.messageBytes());
      }
      return switch (setup.auth()) {
        case NONE -> FULL_BYTES;
        case STREAM -> Math.min(SLOW_BYTES, 1000L * setup.messageBytes());
        default -> SLOW_BYTES;
      };
    }
  }

  /** A case of {@link UnicastBenchmark}. */
  record Unicast(UnicastBenchmark.Stack stack, int receivers) implements Case {
    @Override
    public Class<UnicastBenchmark> benchmark() {
      return UnicastBenchmark.class;
    }

    @Override
    public Workload open() throws IOException, GeneralSecurityException {
      Credentials identity = SelfSigned.generate();
      List<UnicastPair> pairs = new ArrayList<>();
      for (int i = 0; i < receivers; i++) {
        pairs.add(
            stack == UnicastBenchmark.Stack.QUICHE
                ? new QuichePair(identity)
                : new KwikPair(identity));
      }
      return new UnicastWorkload(pairs);
    }

    @Override
    public Map<String, Object> parameters() {
      return Map.of("stack", stack, "receivers", receivers);
    }

    String series() {
      return stack.name().toLowerCase(Locale.ROOT);
    }

    @Override
    public String label() {
      return series() + " receivers=" + receivers;
    }

    @Override
    public long quickBytes() {
      return (stack == UnicastBenchmark.Stack.QUICHE ? FULL_BYTES : SLOW_BYTES) / receivers;
    }
  }

  /** A case of {@link PrimitiveBenchmark}. */
  record Bare(PrimitiveBenchmark.Primitive primitive) implements Case {
    @Override
    public Class<PrimitiveBenchmark> benchmark() {
      return PrimitiveBenchmark.class;
    }

    @Override
    public boolean signs() {
      return primitive == PrimitiveBenchmark.Primitive.ED25519;
    }

    @Override
    public Workload open() throws GeneralSecurityException {
      return switch (primitive) {
        case AES_GCM -> new BareCipher();
        case ED25519 -> new BareSignature();
        case FEC_KERNEL -> new RepairWorkload.Kernel();
        case FEC_LOOKUP -> new RepairWorkload.Lookup();
      };
    }

    @Override
    public Map<String, Object> parameters() {
      return Map.of("primitive", primitive);
    }

    @Override
    public String label() {
      return primitive.name();
    }

    @Override
    public long quickBytes() {
      return signs() ? 1_000_000 : FULL_BYTES;
    }
  }
}
