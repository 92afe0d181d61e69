/** Runs a graph against a journal. The server and the test kit share it, so both replay alike. Internal. */
@NullMarked
package dev.holdpoint.runtime;

import org.jspecify.annotations.NullMarked;
