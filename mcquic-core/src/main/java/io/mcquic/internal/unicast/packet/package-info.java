/** Takes received datagrams apart into packets (RFC 9000, sections 12 and 17). */
@NullMarked
package io.mcquic.internal.unicast.packet;

import org.jspecify.annotations.NullMarked;
