/** Internal: the one JSON dialect that is stored, sent and asked of models. */
@NullMarked
package dev.holdpoint.json;

import org.jspecify.annotations.NullMarked;
