package io.mcquic.internal.channel.source;

/** Running totals of a source, which its parts add to. */
final class SourceCounters {
  long multicastPackets;
  long multicastBytes;
  long repairs;
  long proofsResent;
  long unicastBytes;
  long nacks;
  long nacksOverShare;
  long droppedMembers;
}
