/** Internal. Logs, metrics and traces. */
@NullMarked
package dev.holdpoint.telemetry;

import org.jspecify.annotations.NullMarked;
