/** Holds the agents that this server runs, and finds them by name. Internal. */
@NullMarked
package dev.holdpoint.registry;

import org.jspecify.annotations.NullMarked;
