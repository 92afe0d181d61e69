package dev.holdpoint.rig;

import dev.holdpoint.repository.ThreadRepository;
import org.junit.jupiter.api.TestInstance;
import org.junit.jupiter.params.AfterParameterizedClassInvocation;
import org.junit.jupiter.params.BeforeParameterizedClassInvocation;
import org.junit.jupiter.params.Parameter;
import org.junit.jupiter.params.ParameterizedClass;
import org.junit.jupiter.params.provider.EnumSource;

/** A subclass's tests run twice, sharing one server on each store. On Redis the thread cache is off. */
@ParameterizedClass
@EnumSource(
        value = StoreKind.class,
        names = {"SQLITE", "REDIS"})
@TestInstance(TestInstance.Lifecycle.PER_CLASS)
public abstract class OnBothStores {
    @Parameter
    protected StoreKind store;

    protected Rig rig;
    protected FakeModel model;
    protected Api api;

    protected Api serve() {
        return rig.serve().api();
    }

    @BeforeParameterizedClassInvocation
    final void open(StoreKind kind) {
        rig = new Rig(kind)
                .cache(kind == StoreKind.REDIS ? ThreadRepository.CacheMode.OFF : ThreadRepository.CacheMode.ON);
        model = rig.model();
        api = serve();
    }

    @AfterParameterizedClassInvocation
    final void close() throws Exception {
        rig.close();
    }
}
