package dev.holdpoint.api;

/** An excerpt of a document. The URL ends with the anchor of the excerpt's heading, if there is one. */
public record Passage(String title, String url, String text) {}
