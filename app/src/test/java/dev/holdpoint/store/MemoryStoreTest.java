package dev.holdpoint.store;

import java.time.InstantSource;

class MemoryStoreTest extends StoreContract {
    private final Store memory = new MemoryStore(InstantSource.system());

    @Override
    Store open() {
        return memory;
    }
}
