/** Defines the JSON conventions that storage, the API and model calls share. Internal. */
@NullMarked
package dev.holdpoint.json;

import org.jspecify.annotations.NullMarked;
