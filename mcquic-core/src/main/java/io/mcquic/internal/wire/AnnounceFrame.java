package io.mcquic.internal.wire;

/**
 * MC_ANNOUNCE: admits a receiver and describes the channel.
 *
 * @param ticket lets the member resume on a later connection; the same ticket means that it did
 * @param firstSymbol where the membership starts
 * @param firstMessage the first message that starts in or after that symbol
 * @param maxPacketSize the size that packets may grow to
 */
public record AnnounceFrame(
    ChannelInfo info,
    long clientId,
    Secret ticket,
    long firstSymbol,
    long firstMessage,
    Features features,
    int maxPacketSize,
    Place place)
    implements Frame {
  /** As the first release sends it. */
  public AnnounceFrame(
      ChannelInfo info, long clientId, Secret ticket, long firstSymbol, long firstMessage) {
    this(
        info,
        clientId,
        ticket,
        firstSymbol,
        firstMessage,
        Features.NONE,
        info.packetSize(),
        plainPlace(info, firstMessage));
  }

  private static Place plainPlace(ChannelInfo info, long firstMessage) {
    return new Place(info.epoch(), firstMessage, false, false);
  }

  /** Returns the same admission, with the start that a replay has led to. */
  public AnnounceFrame startingAt(long symbol, long message) {
    return new AnnounceFrame(
        info, clientId, ticket, symbol, message, features, maxPacketSize, place);
  }

  @Override
  public int type() {
    return FrameType.MC_ANNOUNCE;
  }

  @Override
  public void writeFields(WireWriter out) {
    info.write(out);
    out.varint(clientId)
        .bytes(ticket.bytes())
        .varint(firstSymbol)
        .varint(StreamFrames.streamId(firstMessage));
    features.write(out);
    out.varint(maxPacketSize);
    place.write(out);
  }

  static AnnounceFrame read(WireReader in) throws WireException {
    ChannelInfo info = ChannelInfo.read(in);
    long clientId = in.varint();
    Secret ticket = new Secret(in.bytes(SubscribeFrame.TICKET_LENGTH, "ticket"));
    long firstSymbol = in.counter();
    long firstMessage = StreamFrames.readMessageNumber(in);
    return new AnnounceFrame(
        info,
        clientId,
        ticket,
        firstSymbol,
        firstMessage,
        Features.read(in),
        in.remaining() > 0
            ? in.varint(info.packetSize(), PacketLayout.MAX_PACKET_SIZE, "largest packet size")
            : info.packetSize(),
        in.remaining() > 0 ? Place.read(in) : plainPlace(info, firstMessage));
  }
}
