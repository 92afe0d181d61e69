package dev.holdpoint.store;

/** Refuses every write to a store that is open for inspection. */
public final class ReadOnlyStore extends ForwardingStore {
    public ReadOnlyStore(Store store) {
        super(store);
    }

    @Override
    public boolean commit(Commit commit) {
        throw StoreException.readOnly();
    }

    @Override
    public boolean delete(String thread, long version) {
        throw StoreException.readOnly();
    }

    @Override
    public void check() {
        throw StoreException.readOnly();
    }
}
