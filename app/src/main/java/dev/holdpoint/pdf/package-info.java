/** Reads the text of PDFs, for conversations and for search. Internal. */
@NullMarked
package dev.holdpoint.pdf;

import org.jspecify.annotations.NullMarked;
