package dev.holdpoint.approval;

/** The operator's rules, as far as a running graph needs them. */
public interface Screening {
    Screening NONE = new Screening() {
        @Override
        public boolean hasRules() {
            return false;
        }

        @Override
        public boolean demandsApprovers(Ask ask) {
            return false;
        }
    };

    boolean hasRules();

    boolean demandsApprovers(Ask ask);
}
