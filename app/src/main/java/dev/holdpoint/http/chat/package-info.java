/** Internal. Chat completions and the list of models, for front ends that keep their own history. */
@NullMarked
package dev.holdpoint.http.chat;

import org.jspecify.annotations.NullMarked;
