package io.mcquic.internal.channel.source;

import io.mcquic.internal.channel.EventKind;
import io.mcquic.internal.channel.Way;
import io.mcquic.internal.channel.copies.DatagramBatch;
import io.mcquic.internal.channel.source.membership.MemberState;
import io.mcquic.internal.wire.Cause;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Where a source's packets and events go. No method may call back into the source. */
public interface SourceOutput {
  /** Sends a datagram to the group. The bytes are valid during the call. */
  void multicast(byte[] data, int offset, int length, boolean authPath);

  /**
   * Sends datagrams to some clients, each as its connection sends. Both may be changed afterwards.
   */
  default void copy(DatagramBatch datagrams, List<MemberState> clients) {}

  /** Returns false while the socket is backed up. The caller polls again when that ends. */
  boolean isWritable();

  void onEvent(EventKind what, @Nullable MemberState member, Cause cause, String detail);

  /** Notes the way by which a member gets data from now on. */
  default void onWay(MemberState member, Way way) {}

  /** Returns the number after the last message that has begun to wait for room in the source. */
  default long messagesBegun() {
    return 0;
  }
}
