package dev.holdpoint.backup;

import java.io.IOException;
import java.nio.file.AccessDeniedException;
import java.nio.file.FileAlreadyExistsException;
import java.nio.file.NoSuchFileException;

/** A backup or a restore was refused or failed, for a reason that the operator can act on. */
public final class BackupException extends RuntimeException {
    BackupException(String message) {
        super(message);
    }

    /** {@code what} is a sentence without its reason, such as "Cannot read x". */
    BackupException(String what, IOException cause) {
        super(what + ": " + reasonOf(cause) + ".", cause);
    }

    private static String reasonOf(IOException cause) {
        return switch (cause) {
            case NoSuchFileException _ -> "there is no such file or folder";
            case AccessDeniedException _ -> "permission is denied";
            case FileAlreadyExistsException _ -> "it exists";
            default -> String.valueOf(cause.getMessage());
        };
    }
}
