/** Serves chat completions and the list of models, for front ends that keep their own history. Internal. */
@NullMarked
package dev.holdpoint.http.chat;

import org.jspecify.annotations.NullMarked;
