/** Implements the general chat agent. Internal. */
@NullMarked
package dev.holdpoint.assistant;

import org.jspecify.annotations.NullMarked;
