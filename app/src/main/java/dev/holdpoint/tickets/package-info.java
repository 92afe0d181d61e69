/** Sends the support agent's tickets to another system. */
@NullMarked
package dev.holdpoint.tickets;

import org.jspecify.annotations.NullMarked;
