package io.mcquic.internal.wire;

/** MC_SUBSCRIBE: asks for a channel. With a ticket, it asks to continue an earlier membership. */
public record SubscribeFrame(
    String channel, Secret token, long clientId, Secret ticket, Features features, StartPoint start)
    implements Frame {
  public static final int MAX_NAME_LENGTH = 255;
  public static final int MAX_TOKEN_LENGTH = 768;
  public static final int TICKET_LENGTH = 16;

  public SubscribeFrame(
      String channel, Secret token, long clientId, Secret ticket, Features features) {
    this(channel, token, clientId, ticket, features, StartPoint.NOW);
  }

  public SubscribeFrame(String channel, Secret token, long clientId, Secret ticket) {
    this(channel, token, clientId, ticket, Features.ALL);
  }

  /** A first subscription. */
  public SubscribeFrame(String channel, Secret token) {
    this(channel, token, 0, Secret.EMPTY);
  }

  /** Returns whether the answer may wait until the channel is opened. */
  public boolean waits() {
    return ticket.bytes().length > 0 && features.has(Features.WAITING);
  }

  @Override
  public int type() {
    return FrameType.MC_SUBSCRIBE;
  }

  @Override
  public void writeFields(WireWriter out) {
    out.text(channel).bytes(token.bytes()).varint(clientId).bytes(ticket.bytes());
    features.write(out);
    start.write(out);
  }

  static SubscribeFrame read(WireReader in) throws WireException {
    return new SubscribeFrame(
        in.text(MAX_NAME_LENGTH, "channel name"),
        new Secret(in.bytes(MAX_TOKEN_LENGTH, "token")),
        in.varint(),
        new Secret(in.bytes(TICKET_LENGTH, "ticket")),
        Features.read(in),
        StartPoint.read(in));
  }
}
