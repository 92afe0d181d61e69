package dev.holdpoint.cli;

import dev.holdpoint.api.RunFailure;
import dev.holdpoint.azure.Tokens;
import dev.holdpoint.config.SettingException;
import dev.holdpoint.store.StoreException;

/** The doctor's findings, a line each. */
final class Report {
    private final Terminal terminal;
    private boolean failed;

    /** Returns a description on success, or throws an exception that says what to fix. */
    interface Check {
        String run() throws InterruptedException;
    }

    Report(Terminal terminal) {
        this.terminal = terminal;
    }

    /** Runs the check, prints its result, and returns whether it passed. */
    boolean check(String subject, Check check) throws InterruptedException {
        try {
            line("ok", subject, check.run());
            return true;
        } catch (SettingException | StoreException | RunFailure | Tokens.SignInException e) {
            line("FIX", subject, String.valueOf(e.getMessage()));
            failed = true;
            return false;
        }
    }

    void warn(String subject, String words) {
        line("warn", subject, words);
    }

    int exitCode() {
        return failed ? 1 : 0;
    }

    /** Strips control characters, because the text may quote a server, which must not control the terminal. */
    private void line(String verdict, String subject, String words) {
        terminal.say("%-5s%-11s%s".formatted(verdict, subject, words.replaceAll("\\p{Cc}+", " ")));
    }
}
