package dev.holdpoint.api;

/** What a reference such as {@code [1]} stands for. */
public record Source(int number, String title, String url) {}
