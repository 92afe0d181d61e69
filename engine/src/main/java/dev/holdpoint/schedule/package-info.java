/** Schedules: when they tick, the commands on them, and the runs that they start. Internal. */
@NullMarked
package dev.holdpoint.schedule;

import org.jspecify.annotations.NullMarked;
