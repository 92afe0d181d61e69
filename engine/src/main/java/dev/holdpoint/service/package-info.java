/** Carries out commands and queries on runs, questions and threads. Internal. */
@NullMarked
package dev.holdpoint.service;

import org.jspecify.annotations.NullMarked;
