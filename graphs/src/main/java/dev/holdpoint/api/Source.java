package dev.holdpoint.api;

/** The document that a citation such as {@code [1]} refers to. */
public record Source(int number, String title, String url) {}
