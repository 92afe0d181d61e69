package dev.holdpoint.cli;

import static java.util.Objects.requireNonNullElse;

import picocli.CommandLine;

/** The version in the jar's manifest. */
final class Version implements CommandLine.IVersionProvider {
    static String number() {
        return requireNonNullElse(Version.class.getPackage().getImplementationVersion(), "unpackaged");
    }

    @Override
    public String[] getVersion() {
        return new String[] {"holdpoint " + number()};
    }
}
