/** Internal: runs a graph against a journal. The server and the test kit share it, so both replay alike. */
@NullMarked
package dev.holdpoint.runtime;

import org.jspecify.annotations.NullMarked;
