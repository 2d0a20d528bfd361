package io.mcquic.internal.unicast;

/**
 * A snapshot of a server's counters. The first two are levels, the others only grow.
 *
 * @param connections established connections
 * @param handshakes handshakes in progress
 * @param refusedConnections attempts refused at the limit of connections
 * @param refusedHandshakes attempts dropped because too many were waiting for their handshake
 * @param failedHandshakes handshakes that began and did not finish
 * @param junkDatagrams datagrams that belong to no connection or could not be decrypted
 * @param protocolViolations connections closed because the peer broke a rule
 * @param limitViolations connections closed because a queue or buffer reached its limit
 * @param datagramsReceived all datagrams received, junk included
 * @param datagramsSent all datagrams sent
 * @param bytesSent the UDP payload bytes of all datagrams sent
 */
public record UnicastCounters(
    int connections,
    int handshakes,
    long refusedConnections,
    long refusedHandshakes,
    long failedHandshakes,
    long junkDatagrams,
    long protocolViolations,
    long limitViolations,
    long datagramsReceived,
    long datagramsSent,
    long bytesSent) {}
