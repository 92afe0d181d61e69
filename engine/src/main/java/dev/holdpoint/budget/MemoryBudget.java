package dev.holdpoint.budget;

/**
 * The heap, divided among the things whose size callers decide. They have a pool each, because a turn that holds memory may
 * wait for a tool's reply, and a request may wait for a turn. The rest of the heap is for the server itself, for open
 * connections, and for the charge by which each pool can be exceeded.
 *
 * @param requests for the bodies of requests, and what they read from the store
 * @param turns for running turns
 * @param toolReplies for the replies of tools, until they are cut to length
 */
public record MemoryBudget(Pool requests, Pool turns, Pool toolReplies) {
    /** The heap that a byte of content takes at its peak: as text, in a parser or a writer, and as the bytes that are sent. */
    public static final int COPIES = 5;

    public static MemoryBudget of(long heapBytes) {
        return new MemoryBudget(new Pool(heapBytes / 8), new Pool(heapBytes * 3 / 10), new Pool(heapBytes / 16));
    }
}
