/** Erases all that is stored of an owner, in threads and in the audit log. Internal. */
@NullMarked
package dev.holdpoint.erasure;

import org.jspecify.annotations.NullMarked;
