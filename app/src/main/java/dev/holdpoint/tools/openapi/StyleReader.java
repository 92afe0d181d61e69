package dev.holdpoint.tools.openapi;

import dev.holdpoint.tools.Operation.Location;
import dev.holdpoint.tools.Serialization;
import dev.holdpoint.tools.Serialization.Style;
import java.util.Map;

/** Reads how a parameter or a form's field is written. */
record StyleReader(Warnings warnings) {
    private static final Map<String, Style> DELIMITED =
            Map.of("ssv", Style.SPACE_DELIMITED, "pipes", Style.PIPE_DELIMITED, "tsv", Style.TAB_DELIMITED);

    Serialization style(Part holder, Location in) {
        Map<String, Style> styles = switch (in) {
            case PATH -> Map.of("simple", Style.SIMPLE, "label", Style.LABEL, "matrix", Style.MATRIX);
            case HEADER -> Map.of("simple", Style.SIMPLE);
            case COOKIE -> Map.of("form", Style.FORM, "cookie", Style.FORM);
            case QUERY ->
                Map.of(
                        "form", Style.FORM,
                        "spaceDelimited", Style.SPACE_DELIMITED,
                        "pipeDelimited", Style.PIPE_DELIMITED,
                        "deepObject", Style.DEEP_OBJECT);
        };
        Part given = holder.get("style");
        if (given.exists() && !styles.containsKey(given.text()))
            warnings.add(
                    given, "is " + given.text() + ", which is not a style for this location. The default is used.");
        Style style = styles.getOrDefault(given.text(), usual(in));
        return new Serialization(
                style,
                warnings.flag(holder.get("explode"), style == Style.FORM),
                in == Location.QUERY && warnings.flag(holder.get("allowReserved"), false));
    }

    /** Swagger's default is one value with commas, where OpenAPI 3 repeats the name. */
    Serialization collectionFormat(Part parameter, Location in) {
        Part given = parameter.get("collectionFormat");
        if (!given.text().matches("|csv|multi") && !DELIMITED.containsKey(given.text()))
            warnings.add(given, "is " + given.text() + ", which is not a collection format. Commas are used.");
        if (parameter.get("items").get("type").text().equals("array"))
            warnings.add(parameter.get("items"), "is a list within a list, and is sent as JSON.");
        return new Serialization(
                DELIMITED.getOrDefault(given.text(), usual(in)), given.text().equals("multi"), false);
    }

    private static Style usual(Location in) {
        return in == Location.PATH || in == Location.HEADER ? Style.SIMPLE : Style.FORM;
    }
}
