/** Internal. Posts to the operator's addresses: tickets, and notices of questions and runs. */
@NullMarked
package dev.holdpoint.webhooks;

import org.jspecify.annotations.NullMarked;
