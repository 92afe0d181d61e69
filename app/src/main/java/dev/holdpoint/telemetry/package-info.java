/** Writes logs, metrics and traces. Internal. */
@NullMarked
package dev.holdpoint.telemetry;

import org.jspecify.annotations.NullMarked;
