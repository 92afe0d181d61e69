package dev.holdpoint.http.responses;

import dev.holdpoint.api.Text;
import dev.holdpoint.http.JsonField;
import dev.holdpoint.json.Digests;
import dev.holdpoint.thread.Id;
import dev.holdpoint.thread.ThreadId;
import java.math.BigInteger;
import java.util.HexFormat;
import java.util.Optional;
import java.util.UUID;
import java.util.concurrent.ThreadLocalRandom;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * Ids in Foundry's form: a prefix, an 18-character partition and 32 letters or digits. The ids that this server makes
 * encode where their record is stored.
 */
final class Ids {
    /** The prefix of an {@code mcp_call} item's id. */
    static final String TOOL_RUN = "mcp";

    private static final int BODY = 32;
    private static final int PARTITION = 18;
    private static final int LEGACY_PARTITION = 16;
    private static final Pattern FOUNDRY = Pattern.compile("[a-z]+_([A-Za-z0-9]{50}|[A-Za-z0-9]{48})");
    private static final Pattern OUR_RESPONSE = Pattern.compile("caresp_[A-Za-z0-9]{18}([0-9a-f]{32})");
    private static final Pattern OUR_CONVERSATION = Pattern.compile("conv_[0-9a-f]{18}([0-9a-f]{24})0{8}");
    private static final Pattern OUR_ITEM = Pattern.compile("([a-z]+)_[A-Za-z0-9]{18}([0-9a-z]{32})");
    /** An id that a caller chooses is copied into paths and headers, so it is limited to safe characters. */
    private static final Pattern GIVEN = Pattern.compile("[\\w.:@=+|~-]{1,256}");

    private Ids() {}

    /**
     * The location that an item's id encodes.
     *
     * @param source the number of the turn that produced the item or of the question that it asks; 0 for a caller's
     * item
     * @param ordinal the item's position among that source's items with the same prefix; a caller's messages get 256
     * each
     */
    record Item(String prefix, ThreadId thread, int source, int ordinal) {
        private static final int HEX_DIGITS = 40;

        static Optional<Item> parse(String id) {
            Matcher matcher = OUR_ITEM.matcher(id);
            if (!matcher.matches()) return Optional.empty();
            String hex = padded(new BigInteger(matcher.group(2), Character.MAX_RADIX).toString(16), HEX_DIGITS);
            if (hex.length() > HEX_DIGITS) return Optional.empty();
            Id source = Id.ofHex(hex);
            return Optional.of(new Item(
                    matcher.group(1),
                    source.thread(),
                    source.number(),
                    HexFormat.fromHexDigits(hex, BODY, HEX_DIGITS)));
        }

        String in(String partition) {
            String hex = thread.id(source).hex() + HexFormat.of().toHexDigits(ordinal);
            return prefix + "_" + partition + padded(new BigInteger(hex, 16).toString(Character.MAX_RADIX), BODY);
        }

        /** A turn's text is one item of the conversation, even if its stream restarted and so sent several. */
        Item inConversation() {
            return source != 0 && prefix.equals("msg") ? new Item(prefix, thread, source, 0) : this;
        }

        private static String padded(String digits, int length) {
            return "0".repeat(Math.max(0, length - digits.length())) + digits;
        }
    }

    static String of(StoredResponse response) {
        return response.record().responseId(response.id());
    }

    static Optional<Id> turnIn(String responseId) {
        Matcher matcher = OUR_RESPONSE.matcher(responseId);
        return matcher.matches() ? Optional.of(Id.ofHex(matcher.group(1))) : Optional.empty();
    }

    static boolean isWellFormedResponse(String id) {
        return id.startsWith("caresp_") && FOUNDRY.matcher(id).matches();
    }

    static String ofConversation(ThreadId thread) {
        return "conv_" + newPartition() + thread.id(0).hex();
    }

    /** The thread named by a session id, or by a conversation id that this server made. */
    static Optional<ThreadId> threadIn(String conversationId) {
        Matcher matcher = OUR_CONVERSATION.matcher(conversationId);
        return matcher.matches() ? Optional.of(new ThreadId(matcher.group(1))) : ThreadId.parse(conversationId);
    }

    /** An id that names no stored record. */
    static String unstored(String prefix, String partition) {
        return prefix + "_" + partition + "X"
                + UUID.randomUUID().toString().replace("-", "").substring(1);
    }

    static String newPartition() {
        return HexFormat.of().toHexDigits(ThreadLocalRandom.current().nextLong()) + "00";
    }

    /** The partition of a Foundry id. For any other id, a partition is derived from its digest. */
    static String partitionOf(String id) {
        Matcher matcher = FOUNDRY.matcher(id);
        if (!matcher.matches()) return Digests.of(id).substring(0, LEGACY_PARTITION) + "00";
        String body = matcher.group(1);
        return body.length() == PARTITION + BODY ? body.substring(0, PARTITION) : body.substring(BODY) + "00";
    }

    static Optional<String> given(JsonField field) {
        return field.optionalText().map(Text::trim).map(id -> {
            if (!GIVEN.matcher(id).matches())
                throw field.wrong("must be up to 256 letters, digits and marks such as - and _");
            return id;
        });
    }
}
