/** Internal. The commands, and the only place that wires the parts together. */
@NullMarked
package dev.holdpoint.cli;

import org.jspecify.annotations.NullMarked;
