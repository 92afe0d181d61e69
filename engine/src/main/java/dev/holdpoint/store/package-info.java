/** Internal. Versioned documents, grouped by thread. The store knows nothing of what they mean. */
@NullMarked
package dev.holdpoint.store;

import org.jspecify.annotations.NullMarked;
