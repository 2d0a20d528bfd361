package io.mcquic.internal.unicast.transport;

import io.mcquic.internal.kwik.core.frame.QuicFrame;
import java.util.function.Consumer;

/** A frame to send, and what to do if its packet is lost. */
record Outgoing(QuicFrame frame, Consumer<QuicFrame> onLost) {}
