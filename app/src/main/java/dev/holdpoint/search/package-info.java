/** Reads, indexes and searches documents. Internal. */
@NullMarked
package dev.holdpoint.search;

import org.jspecify.annotations.NullMarked;
