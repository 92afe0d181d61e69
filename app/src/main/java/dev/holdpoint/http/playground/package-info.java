/** Internal. The pages for people. */
@NullMarked
package dev.holdpoint.http.playground;

import org.jspecify.annotations.NullMarked;
