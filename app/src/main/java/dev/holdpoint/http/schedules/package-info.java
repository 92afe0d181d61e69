/** The routes for schedules. Internal. */
@NullMarked
package dev.holdpoint.http.schedules;

import org.jspecify.annotations.NullMarked;
