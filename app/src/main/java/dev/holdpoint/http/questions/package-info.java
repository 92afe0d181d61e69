/** Serves the inbox API, which lists questions and takes their answers. Internal. */
@NullMarked
package dev.holdpoint.http.questions;

import org.jspecify.annotations.NullMarked;
