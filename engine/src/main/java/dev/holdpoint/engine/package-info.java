/** Gathers the engine's services for the protocols. Internal. */
@NullMarked
package dev.holdpoint.engine;

import org.jspecify.annotations.NullMarked;
