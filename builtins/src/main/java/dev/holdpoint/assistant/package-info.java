/** Internal. The general chat agent. */
@NullMarked
package dev.holdpoint.assistant;

import org.jspecify.annotations.NullMarked;
