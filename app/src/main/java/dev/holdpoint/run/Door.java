package dev.holdpoint.run;

import dev.holdpoint.run.ledger.Ledger;

/**
 * All that a protocol may use.
 *
 * @param readiness throws a refusal if a turn would not be accepted now
 */
public record Door(
        Agents agents,
        Runs runs,
        RunReader runReader,
        Chats chats,
        ChatReader chatReader,
        Threads threads,
        ThreadReader threadReader,
        Questions questions,
        Runnable readiness) {
    public static Door of(Ledger ledger, Agents agents, Workers workers, Allowances allowances) {
        var intake = new Intake(ledger, agents, workers, allowances);
        return new Door(
                agents,
                new Runs(ledger, agents, intake),
                new RunReader(ledger),
                new Chats(ledger, agents, intake),
                new ChatReader(ledger),
                new Threads(ledger, agents, intake),
                new ThreadReader(ledger),
                new Questions(ledger, agents, intake),
                () -> {
                    workers.requireAccepting();
                    ledger.check();
                });
    }
}
