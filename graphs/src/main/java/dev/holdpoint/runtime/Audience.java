package dev.holdpoint.runtime;

/** Who is shown a message. The constants' names are part of the stored format. */
public enum Audience {
    /** People, models and the graph's state. */
    ALL,
    /** People alone: the wording of a pause, and an answer that is not free text. */
    PEOPLE,
    /** People alone, as the agent's own words: what an agent that it delegated to said. */
    RELAYED,
    /** Models alone: calls of the server's tools, their results, and summaries. */
    MODELS,
    /** People and the state: part of a prompt that a content filter blocked, and would block again. */
    BLOCKED,
    /** Nobody: the message was deleted. */
    NONE
}
