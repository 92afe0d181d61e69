package dev.holdpoint.store;

import java.util.Map;
import java.util.OptionalLong;
import java.util.Set;

/** All that a store holds under one key, read at one version. */
public record WholeThread(String key, Map<String, byte[]> documents, Set<String> entries, OptionalLong due) {}
