/** Internal. What is stored for a thread, and the ids that name it. A change to these records changes the stored format. */
@NullMarked
package dev.holdpoint.thread;

import org.jspecify.annotations.NullMarked;
