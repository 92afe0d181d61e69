package dev.holdpoint.thread;

import java.util.List;

/** The events of one commit. {@code first} is the number of the first. */
public record LogPage(int first, List<Event> events) {}
