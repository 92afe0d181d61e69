/** Serves A2A 1.0 and 0.3 over JSON-RPC. A run is a task, and a thread is a context. Internal. */
@NullMarked
package dev.holdpoint.http.a2a;

import org.jspecify.annotations.NullMarked;
