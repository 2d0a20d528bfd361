package io.mcquic.internal.channel.source;

/** Running totals of a source, which its parts add to. */
public final class SourceCounters {
  public long multicastPackets;
  public long multicastBytes;
  public long repairs;
  long proofsResent;
  long unicastBytes;
  public long copiedBytes;
  long nacks;
  long lostMessages;
  long nacksOverShare;
  public long droppedMembers;
}
