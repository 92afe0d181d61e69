package dev.holdpoint.thread;

import dev.holdpoint.json.SinceFormat;

/** Why a client's dialog closed without settling its question. It is stored beside the question, which stays open. */
@SinceFormat(2)
public record Dismissal(String reason) {}
