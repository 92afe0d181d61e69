/** Serves the runs API: start a graph, follow it, and answer its questions. Internal. */
@NullMarked
package dev.holdpoint.http.runs;

import org.jspecify.annotations.NullMarked;
