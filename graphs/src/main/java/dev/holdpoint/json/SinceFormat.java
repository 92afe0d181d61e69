package dev.holdpoint.json;

import java.lang.annotation.Documented;
import java.lang.annotation.ElementType;
import java.lang.annotation.Retention;
import java.lang.annotation.RetentionPolicy;
import java.lang.annotation.Target;

/**
 * Marks a stored record component, type or enum constant that an earlier format lacks. The commit that writes one raises
 * its thread's format, so that an older replica refuses the thread instead of misreading it.
 *
 * <p>A component that is null, zero, false or an empty list is not written, and raises nothing. The mark is lost if the
 * value is converted to a {@code JsonNode} before it is stored.
 */
@Documented
@Retention(RetentionPolicy.RUNTIME)
@Target({ElementType.RECORD_COMPONENT, ElementType.TYPE, ElementType.FIELD})
public @interface SinceFormat {
    int value();
}
