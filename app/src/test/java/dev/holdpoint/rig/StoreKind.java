package dev.holdpoint.rig;

public enum StoreKind {
    SQLITE,
    REDIS,
    CLUSTER
}
