/** The route that erases an owner. Internal. */
@NullMarked
package dev.holdpoint.http.owners;

import org.jspecify.annotations.NullMarked;
