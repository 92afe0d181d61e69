/** The stored records of a run that waits: its open timers, and the signals that it has received. Internal. */
@NullMarked
package dev.holdpoint.wait;

import org.jspecify.annotations.NullMarked;
