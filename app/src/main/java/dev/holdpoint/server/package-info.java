/** Wires the engine, the adapters and the protocols together, and starts and stops them. Internal. */
@NullMarked
package dev.holdpoint.server;

import org.jspecify.annotations.NullMarked;
