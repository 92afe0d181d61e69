/** Serves HTTP for all protocols: the listener, the route table, bodies, errors and event streams. Internal. */
@NullMarked
package dev.holdpoint.http;

import org.jspecify.annotations.NullMarked;
