/** Serves the playground and the embeddable chat widget. Internal. */
@NullMarked
package dev.holdpoint.http.playground;

import org.jspecify.annotations.NullMarked;
