package io.mcquic.files.internal.send;

import java.net.InetSocketAddress;

/** How one receiver stands. The error is empty if it has confirmed, or is still at work. */
public record Outcome(InetSocketAddress address, long bytes, boolean confirmed, String error) {}
