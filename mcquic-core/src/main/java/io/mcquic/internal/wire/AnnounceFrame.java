package io.mcquic.internal.wire;

/**
 * MC_ANNOUNCE: admits a receiver and describes the channel.
 *
 * @param ticket lets the member resume on a later connection; the same ticket means that it did
 * @param firstSymbol where the membership starts
 * @param firstMessage the first message that starts in or after that symbol
 */
public record AnnounceFrame(
    ChannelInfo info, long clientId, Secret ticket, long firstSymbol, long firstMessage)
    implements Frame {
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
  }

  static AnnounceFrame read(WireReader in) throws WireException {
    return new AnnounceFrame(
        ChannelInfo.read(in),
        in.varint(),
        new Secret(in.bytes(SubscribeFrame.TICKET_LENGTH, "ticket")),
        in.counter(),
        StreamFrames.readMessageNumber(in));
  }
}
