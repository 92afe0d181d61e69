/** Internal. The door that every protocol uses: commands on runs and chats, and views of them. */
@NullMarked
package dev.holdpoint.run;

import org.jspecify.annotations.NullMarked;
