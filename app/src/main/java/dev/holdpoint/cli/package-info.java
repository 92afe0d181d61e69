/** Implements the {@code holdpoint} commands. Internal. */
@NullMarked
package dev.holdpoint.cli;

import org.jspecify.annotations.NullMarked;
