/** Defines the records and ids of a thread. Changing a stored record changes the stored format. Internal. */
@NullMarked
package dev.holdpoint.thread;

import org.jspecify.annotations.NullMarked;
