/** Shares a replica's memory, and its places for running turns, among callers. */
@NullMarked
package dev.holdpoint.budget;

import org.jspecify.annotations.NullMarked;
