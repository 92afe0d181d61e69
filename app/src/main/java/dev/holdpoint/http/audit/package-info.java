/** Serves the audit log to admins, as pages and as files. Internal. */
@NullMarked
package dev.holdpoint.http.audit;

import org.jspecify.annotations.NullMarked;
