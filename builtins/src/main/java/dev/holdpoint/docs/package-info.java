/** Internal. The agent that answers from documents. */
@NullMarked
package dev.holdpoint.docs;

import org.jspecify.annotations.NullMarked;
