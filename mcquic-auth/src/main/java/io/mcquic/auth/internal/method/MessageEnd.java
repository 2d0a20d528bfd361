package io.mcquic.auth.internal.method;

/** Where and how a message ends. One that is reset was abandoned. */
public record MessageEnd(long streamId, long length, long lastSymbol, boolean reset) {}
