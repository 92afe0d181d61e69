/** Reads the operations of an OpenAPI 3 or Swagger 2.0 document, and says what it cannot follow. It makes no request. Internal. */
@NullMarked
package dev.holdpoint.tools.openapi;

import org.jspecify.annotations.NullMarked;
