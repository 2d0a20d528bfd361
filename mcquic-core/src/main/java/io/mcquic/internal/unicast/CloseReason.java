package io.mcquic.internal.unicast;

/**
 * Why a connection ended.
 *
 * @param byPeer whether the peer closed it
 * @param timedOut whether it ended in silence
 * @param applicationCode the code given to {@link Connection#close} on either side, or -1
 * @param text the reason given with that code, or else a description for people
 */
public record CloseReason(boolean byPeer, boolean timedOut, long applicationCode, String text) {}
