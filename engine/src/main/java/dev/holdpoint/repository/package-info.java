/** Reads a thread's documents as records, and turns changes to them into one commit. Internal. */
@NullMarked
package dev.holdpoint.repository;

import org.jspecify.annotations.NullMarked;
