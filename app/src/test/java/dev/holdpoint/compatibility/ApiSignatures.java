package dev.holdpoint.compatibility;

import static java.lang.reflect.Modifier.isAbstract;
import static java.lang.reflect.Modifier.isFinal;
import static java.lang.reflect.Modifier.isProtected;
import static java.lang.reflect.Modifier.isPublic;
import static java.lang.reflect.Modifier.isStatic;
import static java.util.stream.Collectors.joining;

import com.tngtech.archunit.core.domain.JavaClass;
import com.tngtech.archunit.core.importer.ClassFileImporter;
import com.tngtech.archunit.core.importer.ImportOption;
import dev.holdpoint.Holdpoint;
import dev.holdpoint.json.Json;
import java.lang.reflect.Executable;
import java.lang.reflect.Field;
import java.lang.reflect.Member;
import java.lang.reflect.Method;
import java.lang.reflect.Type;
import java.lang.reflect.TypeVariable;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.Set;
import java.util.SortedSet;
import java.util.TreeSet;
import java.util.stream.Stream;

/**
 * Describes an API as lines of the form {@code TYPE: FACT}. Most facts are things that a program may rely on, so none may
 * disappear. Those that start with {@code requires} or {@code permits} are things that a program must cover, so none may
 * be added to a released type.
 */
final class ApiSignatures {
    private static final String REQUIRES = ": requires ";
    private static final String PERMITS = ": permits ";

    private ApiSignatures() {}

    static SortedSet<String> ofPublicApi() {
        Stream<Class<?>> packaged = new ClassFileImporter()
                        .withImportOption(new ImportOption.DoNotIncludeTests())
                        .importPackages(
                                "dev.holdpoint.api",
                                "dev.holdpoint.toolagent",
                                "dev.holdpoint.testing",
                                "dev.holdpoint.langchain")
                        .stream()
                        .filter(type -> !type.getPackageName().endsWith(".internal"))
                        .map(JavaClass::reflect);
        return of(Stream.concat(packaged, Stream.of(Holdpoint.class.getNestMembers()))
                .toList());
    }

    static SortedSet<String> of(Collection<Class<?>> types) {
        var lines = new TreeSet<String>();
        for (Class<?> type : types) {
            if (isVisible(type)) facts(type).forEach(fact -> lines.add(type.getName() + ": " + fact));
        }
        return lines;
    }

    /** {@code mayGainSubtypes} names the sealed types to which a subtype may be added. */
    static List<String> breaks(Set<String> released, Set<String> current, Set<String> mayGainSubtypes) {
        var breaks = new ArrayList<String>();
        for (String line : released) {
            boolean kept = current.contains(line) || current.contains(line.replace(": protected ", ": public "));
            if (!kept && !line.contains(REQUIRES)) breaks.add("removed or changed: " + line);
        }
        for (String line : current) {
            if (released.contains(line)) continue;
            String type = line.substring(0, line.indexOf(':'));
            boolean abstractMethod = line.contains(REQUIRES) && released.contains(type + ": extensible");
            boolean subtype =
                    line.contains(PERMITS) && released.contains(type + ": sealed") && !mayGainSubtypes.contains(type);
            if (abstractMethod || subtype) breaks.add("added: " + line);
        }
        return breaks;
    }

    private static List<String> facts(Class<?> type) {
        var entries = new ArrayList<String>();
        entries.add(
                (modifiers(type.getModifiers()) + kind(type) + " " + typeParameters(type.getTypeParameters())).strip());
        if (type.isRecord()) {
            entries.add(Stream.of(type.getRecordComponents())
                    .map(component -> component.getGenericType().getTypeName() + " " + component.getName())
                    .collect(joining(", ", "components (", ")")));
        }
        if (type.isSealed() && !type.isEnum()) {
            entries.add("sealed");
            for (Class<?> subtype : type.getPermittedSubclasses()) entries.add("permits " + subtype.getName());
        }
        boolean extensible = !isFinal(type.getModifiers())
                && !type.isSealed()
                && (type.isInterface()
                        || Stream.of(type.getDeclaredConstructors()).anyMatch(ApiSignatures::isVisible));
        if (extensible) entries.add("extensible");
        if (!isAbstract(type.getModifiers()) && !isFinal(type.getModifiers())) entries.add("concrete");
        Stream.of(type.getDeclaredConstructors())
                .filter(ApiSignatures::isVisible)
                .forEach(constructor -> entries.add(signature(constructor, "new")));
        addMembers(type, extensible && !type.isInterface(), entries);
        if (extensible) {
            // getMethods() resolves overrides, but omits protected methods.
            Stream.concat(Stream.of(type.getMethods()), Stream.of(type.getDeclaredMethods()))
                    .filter(method -> isAbstract(method.getModifiers()))
                    .forEach(method -> entries.add("requires " + method.getName() + parameters(method)));
        }
        return entries;
    }

    /** Includes what is inherited from Holdpoint's own types, so that a member may move to a supertype. */
    private static void addMembers(Class<?> type, boolean overridable, List<String> entries) {
        for (Field field : type.getDeclaredFields()) {
            if (isVisible(field)) entries.add(signature(field));
        }
        for (Method method : type.getDeclaredMethods()) {
            if (!isVisible(method) || isDeclaredByObject(method)) continue;
            entries.add(signature(method, method.getGenericReturnType().getTypeName() + " " + method.getName()));
            if (overridable && !isFinal(method.getModifiers()) && !isStatic(method.getModifiers()))
                entries.add("overridable " + method.getName() + parameters(method));
        }
        Stream.concat(Stream.ofNullable(type.getGenericSuperclass()), Stream.of(type.getGenericInterfaces()))
                .filter(supertype -> supertype != Object.class)
                .forEach(supertype -> {
                    Class<?> raw = Json.type(supertype).getRawClass();
                    if (isVisible(raw)) entries.add("extends " + supertype.getTypeName());
                    if (raw.getName().startsWith("dev.holdpoint.")) addMembers(raw, overridable, entries);
                });
    }

    private static String kind(Class<?> type) {
        if (type.isAnnotation()) return "annotation";
        if (type.isInterface()) return "interface";
        if (type.isEnum()) return "enum";
        return type.isRecord() ? "record" : "class";
    }

    private static String signature(Executable member, String name) {
        String thrown = Stream.of(member.getGenericExceptionTypes())
                .map(exception -> " throws " + exception.getTypeName())
                .sorted()
                .collect(joining());
        return modifiers(member.getModifiers())
                + typeParameters(member.getTypeParameters())
                + name
                + parameters(member)
                + (member.isVarArgs() ? " varargs" : "")
                + thrown;
    }

    /** A constant's value is included, because javac copies it into the programs that use it. */
    private static String signature(Field field) {
        int modifiers = field.getModifiers();
        String signature = modifiers(modifiers) + (isFinal(modifiers) ? "final " : "")
                + field.getGenericType().getTypeName() + " " + field.getName();
        boolean constant = isStatic(modifiers)
                && isFinal(modifiers)
                && (field.getType().isPrimitive() || field.getType() == String.class);
        try {
            field.setAccessible(true);
            return constant ? signature + " = " + field.get(null) : signature;
        } catch (IllegalAccessException e) {
            throw new LinkageError(field.toString(), e);
        }
    }

    private static String modifiers(int modifiers) {
        return (isPublic(modifiers) ? "public " : "protected ") + (isStatic(modifiers) ? "static " : "");
    }

    private static String parameters(Executable member) {
        return Stream.of(member.getGenericParameterTypes())
                .map(Type::getTypeName)
                .collect(joining(", ", "(", ")"));
    }

    private static String typeParameters(TypeVariable<?>[] variables) {
        if (variables.length == 0) return "";
        return Stream.of(variables)
                .map(variable -> variable.getName()
                        + Stream.of(variable.getBounds())
                                .filter(bound -> bound != Object.class)
                                .map(bound -> " extends " + bound.getTypeName())
                                .collect(joining()))
                .collect(joining(", ", "<", "> "));
    }

    private static boolean isDeclaredByObject(Method method) {
        return Set.of("equals(java.lang.Object)", "hashCode()", "toString()")
                .contains(method.getName() + parameters(method));
    }

    private static boolean isVisible(Member member) {
        return !member.isSynthetic() && (isPublic(member.getModifiers()) || isProtected(member.getModifiers()));
    }

    private static boolean isVisible(Class<?> type) {
        return (isPublic(type.getModifiers()) || isProtected(type.getModifiers()))
                && (type.getEnclosingClass() == null || isVisible(type.getEnclosingClass()));
    }
}
