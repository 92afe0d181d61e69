package dev.holdpoint.thread;

import dev.holdpoint.json.SinceFormat;

/** What a chat service gave for the message that it holds about a question. */
@SinceFormat(2)
public record ChatReceipt(String receipt) {}
