package dev.holdpoint.run.data;

/** Who is asking. */
public record Caller(Owner owner) {
    public static final Caller ANONYMOUS = new Caller(Owner.ANONYMOUS);

    public boolean sees(Owner other) {
        return owner.equals(other);
    }
}
