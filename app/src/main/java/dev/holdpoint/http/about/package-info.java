/** Internal. What the server says of itself: its health, its agents and its API. */
@NullMarked
package dev.holdpoint.http.about;

import org.jspecify.annotations.NullMarked;
