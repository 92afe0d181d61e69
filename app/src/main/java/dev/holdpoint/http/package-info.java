/** Internal. What every protocol shares: the listener, the route table, bodies, errors and event streams. */
@NullMarked
package dev.holdpoint.http;

import org.jspecify.annotations.NullMarked;
