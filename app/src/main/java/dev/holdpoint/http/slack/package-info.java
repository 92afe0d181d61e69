/** Takes people's answers from Slack's buttons and dialogs. Internal. */
@NullMarked
package dev.holdpoint.http.slack;

import org.jspecify.annotations.NullMarked;
