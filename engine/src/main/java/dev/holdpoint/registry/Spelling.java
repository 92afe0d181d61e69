package dev.holdpoint.registry;

import java.util.Collection;
import java.util.Comparator;
import java.util.Optional;

/** Finds what a misspelt name was meant to be. */
public final class Spelling {
    /** Shorter names allow only one edit, because two edits usually make a different word. */
    private static final int LONG_NAME = 7;

    private Spelling() {}

    public static Optional<String> nearest(String given, Collection<String> names) {
        return names.stream()
                .filter(name -> Math.abs(name.length() - given.length()) <= 2)
                .filter(name -> editDistance(given, name) <= (name.length() < LONG_NAME ? 1 : 2))
                .min(Comparator.comparingInt(name -> editDistance(given, name)));
    }

    /** The edit distance, counting insertions, deletions, substitutions and swaps of adjacent characters. */
    private static int editDistance(String a, String b) {
        var cost = new int[a.length() + 1][b.length() + 1];
        for (int i = 0; i <= a.length(); i++) {
            for (int j = 0; j <= b.length(); j++) {
                if (i == 0 || j == 0) {
                    cost[i][j] = i + j;
                    continue;
                }
                int changed = cost[i - 1][j - 1] + (a.charAt(i - 1) == b.charAt(j - 1) ? 0 : 1);
                boolean swapped =
                        i > 1 && j > 1 && a.charAt(i - 1) == b.charAt(j - 2) && a.charAt(i - 2) == b.charAt(j - 1);
                cost[i][j] = Math.min(
                        Math.min(cost[i - 1][j], cost[i][j - 1]) + 1,
                        swapped ? Math.min(changed, cost[i - 2][j - 2] + 1) : changed);
            }
        }
        return cost[a.length()][b.length()];
    }
}
