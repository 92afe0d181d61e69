package dev.holdpoint.thread;

import dev.holdpoint.api.Message;
import dev.holdpoint.json.SinceFormat;
import java.util.List;

/** The images of one message, stored apart from it so that they are read only when they are needed. */
@SinceFormat(2)
public record Images(List<Message.Image> images) {}
