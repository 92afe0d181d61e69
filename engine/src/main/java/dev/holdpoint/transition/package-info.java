/** Internal. Every rule for changing a thread. Each is a function of a draft and a command, and does no I/O of its own. */
@NullMarked
package dev.holdpoint.transition;

import org.jspecify.annotations.NullMarked;
