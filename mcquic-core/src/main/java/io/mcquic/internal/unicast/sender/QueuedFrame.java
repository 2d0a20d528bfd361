package io.mcquic.internal.unicast.sender;

import io.mcquic.internal.kwik.core.frame.QuicFrame;
import java.util.function.Consumer;

/** A frame to send, and what to do if its packet is lost. */
record QueuedFrame(QuicFrame frame, Consumer<QuicFrame> onLost) {}
