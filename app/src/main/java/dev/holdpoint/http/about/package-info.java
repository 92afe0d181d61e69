/** Describes the server: its health, metrics, agents and API. Internal. */
@NullMarked
package dev.holdpoint.http.about;

import org.jspecify.annotations.NullMarked;
