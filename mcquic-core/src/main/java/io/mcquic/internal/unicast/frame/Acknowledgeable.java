package io.mcquic.internal.unicast.frame;

/** A frame whose sender wants to know that it has arrived. */
public interface Acknowledgeable {
  /** Called once, however often the frame was sent. */
  void onAcknowledged();
}
