/** Derives the views of a thread's messages. Internal. */
@NullMarked
package dev.holdpoint.history;

import org.jspecify.annotations.NullMarked;
