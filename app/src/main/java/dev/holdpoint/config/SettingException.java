package dev.holdpoint.config;

/** A setting that stops start-up. The message names it and never quotes a secret. */
public class SettingException extends RuntimeException {
    public SettingException(String message) {
        super(message);
    }

    public SettingException(Setting setting, String problem) {
        this(setting + " " + problem);
    }
}
