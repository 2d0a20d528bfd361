package io.mcquic.internal.channel.receiver.path;

/** The genuine packets of a run that were newer than all that had come by their way. */
public final class NewPackets {
  long next;
  int count;
  int longest;

  /** The latest word on the heartbeat. */
  int heartbeatMs;

  /** Counts a packet, and returns whether it is new. */
  public boolean add(long number, int length, int activeHeartbeatMs) {
    if (number < next) {
      return false;
    }
    next = number + 1;
    count++;
    longest = Math.max(longest, length);
    heartbeatMs = activeHeartbeatMs;
    return true;
  }

  public void setHeartbeatMs(int announced) {
    heartbeatMs = announced;
  }

  /** Forgets the packet numbers, which without source authentication may have been forged. */
  public void forgetNumbers() {
    next = 0;
  }

  void clear() {
    count = longest = 0;
  }
}
