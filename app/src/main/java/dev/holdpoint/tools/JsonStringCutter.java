package dev.holdpoint.tools;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.holdpoint.config.Scrubber;
import java.io.ByteArrayOutputStream;
import java.util.Set;

/**
 * Cuts the long strings of a JSON text as its bytes arrive, and leaves it valid. It works on server-sent events too: a JSON
 * string holds no line break, so a stray quote in another line affects only that line.
 */
final class JsonStringCutter {
    /** The length up to which the value of an opaque member is kept, since a part of one is of no use. */
    static final int MAX_OPAQUE_LENGTH = McpResults.MAX_IMAGE_LENGTH;

    private static final Set<String> OPAQUE_MEMBERS = Set.of("data", "blob", "requestState");
    private static final int MAX_NAME_LENGTH = 16;
    private static final byte[] MARK = Scrubber.CUT.getBytes(UTF_8);
    private static final int UNICODE_DIGITS = 4;

    private boolean inString;
    private boolean afterBackslash;
    private int digitsLeft;
    private int characters;
    private boolean cutting;
    /** The start of the latest string, which is a member's name if a colon follows it. */
    private final StringBuilder name = new StringBuilder();

    private boolean opaque;

    /** What is left of a piece, and about how many JSON values begin in it. */
    @SuppressWarnings("ArrayRecordComponent") // Never compared.
    record Kept(byte[] bytes, int values) {}

    Kept cut(byte[] piece, int length, int maxCharacters) {
        var kept = new ByteArrayOutputStream();
        int values = 0;
        int from = 0;
        for (int i = 0; i < length; i++) {
            byte next = piece[i];
            if (!inString) {
                inString = next == '"';
                characters = 0;
                if (inString) name.setLength(0);
                else if (next > ' ') opaque = next == ':' && OPAQUE_MEMBERS.contains(name.toString());
                if (next == ',' || next == '[' || next == '{') values++;
            } else if (next == '\n' || next == '\r' || (next == '"' && !afterBackslash)) {
                if (cutting) from = i;
                inString = false;
                afterBackslash = false;
                digitsLeft = 0;
                cutting = false;
                opaque = false;
            } else if (startsCharacter(next) && !cutting) {
                if (name.length() < MAX_NAME_LENGTH) name.append((char) next);
                if (++characters <= maxCharacters || (opaque && characters <= MAX_OPAQUE_LENGTH)) continue;
                kept.write(piece, from, i - from);
                kept.writeBytes(MARK);
                cutting = true;
            }
        }
        if (!cutting) kept.write(piece, from, length - from);
        return new Kept(kept.toByteArray(), values);
    }

    /** Follows escapes and UTF-8 sequences, inside which a string must not be cut. */
    private boolean startsCharacter(byte next) {
        if (afterBackslash) {
            afterBackslash = false;
            if (next == 'u') digitsLeft = UNICODE_DIGITS;
            return false;
        }
        if (digitsLeft > 0) {
            digitsLeft--;
            return false;
        }
        afterBackslash = next == '\\';
        return (next & 0xC0) != 0x80;
    }
}
