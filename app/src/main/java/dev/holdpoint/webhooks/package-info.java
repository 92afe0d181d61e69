/** Posts tickets, and notices of questions and runs, to the operator's webhooks. Internal. */
@NullMarked
package dev.holdpoint.webhooks;

import org.jspecify.annotations.NullMarked;
