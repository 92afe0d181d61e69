/** Internal. The inbox: questions as records. */
@NullMarked
package dev.holdpoint.http.questions;

import org.jspecify.annotations.NullMarked;
