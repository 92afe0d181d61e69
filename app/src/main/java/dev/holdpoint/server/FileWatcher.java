package dev.holdpoint.server;

import java.io.File;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/**
 * Says when files have changed. It polls, because change notifications miss Docker's mounts and network folders, and lag by
 * seconds on macOS.
 */
final class FileWatcher {
    /** Reaches {@code AGENT/NAME.md} in the agents folder. */
    private static final int DEPTH = 2;

    private Map<Path, String> latest = Map.of();
    private Map<Path, String> reported = Map.of();

    /** True once the files have changed and then stayed the same for two calls, so that a save is not read halfway. */
    boolean hasChanged(List<Path> filesAndFolders) {
        var stamps = new HashMap<Path, String>();
        filesAndFolders.forEach(place -> stamp(place.toFile(), DEPTH, stamps));
        boolean settled = stamps.equals(latest);
        latest = stamps;
        if (!settled || stamps.equals(reported)) return false;
        reported = stamps;
        return true;
    }

    private static void stamp(File file, int depth, Map<Path, String> stamps) {
        File[] children =
                depth == 0 ? null : file.listFiles(child -> !child.getName().startsWith("."));
        if (children == null) stamps.put(file.toPath(), file.lastModified() + "/" + file.length());
        else for (File child : children) stamp(child, depth - 1, stamps);
    }
}
