package dev.holdpoint.api;

/** A piece of a document. The URL ends in the anchor of its heading, if that has one. */
public record Passage(String title, String url, String text) {}
