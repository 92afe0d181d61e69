/** Decides what a chat message means, and holds all of the English that a chat is told. Internal. */
@NullMarked
package dev.holdpoint.conversation;

import org.jspecify.annotations.NullMarked;
