package dev.holdpoint.config;

/** An invalid setting, which stops start-up. The message names the setting and never quotes a secret. */
public class SettingException extends RuntimeException {
    public SettingException(String message) {
        super(message);
    }

    public SettingException(Setting setting, String problem) {
        this(setting + " " + problem);
    }
}
