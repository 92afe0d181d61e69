/** Starts the server from another program. */
@NullMarked
package dev.holdpoint;

import org.jspecify.annotations.NullMarked;
