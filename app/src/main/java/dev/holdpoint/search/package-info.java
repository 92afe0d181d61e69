/** Internal. Reads, indexes and searches documents. */
@NullMarked
package dev.holdpoint.search;

import org.jspecify.annotations.NullMarked;
