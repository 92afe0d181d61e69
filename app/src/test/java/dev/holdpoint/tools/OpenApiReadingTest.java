package dev.holdpoint.tools;

import static java.nio.charset.StandardCharsets.UTF_16;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.holdpoint.config.SettingException;
import dev.holdpoint.json.Json;
import dev.holdpoint.json.SchemaCheck;
import dev.holdpoint.rig.Api;
import dev.holdpoint.rig.Receiver;
import dev.holdpoint.toolagent.ToolException;
import dev.holdpoint.tools.openapi.ApiDocument;
import dev.holdpoint.tools.openapi.OwnHeaders;
import java.io.IOException;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** From a document and a model's arguments to the request, with no server. */
class OpenApiReadingTest {
    private static final String BASE = "http://localhost";

    @TempDir
    private Path folder;

    private List<String> warnings;

    private Path write(String name, String text) throws IOException {
        Path file = folder.resolve(name);
        Files.createDirectories(file.getParent());
        return Files.writeString(file, text);
    }

    private List<Operation> read(String text) throws IOException {
        var document = new ApiDocument(write("api/api.yaml", text));
        List<Operation> operations =
                document.operations(_ -> true, URI.create(BASE), new OwnHeaders(List.of(), List.of("session")));
        warnings = document.warnings();
        return operations;
    }

    private Operation post(String path, String fields) throws IOException {
        return read("{openapi: 3.0.3, paths: {'%s': {post: {%s}}}}".formatted(path, fields))
                .getFirst();
    }

    private ObjectNode bodySchema(String version, String schemas) throws IOException {
        return read("""
                openapi: %s
                paths: {/a: {post: {requestBody: {content: {application/json: {schema: {$ref: '#/components/schemas/A'}}}}}}}
                components: {schemas: {%s}}
                """.formatted(version, schemas))
                .getFirst()
                .body()
                .orElseThrow()
                .schema();
    }

    private static OperationRequest request(Operation operation, String arguments) {
        return OperationRequest.of(operation, (ObjectNode) Api.json(arguments.replace("%", "%%")));
    }

    private static String sent(Operation operation, String arguments) {
        OperationRequest request = request(operation, arguments);
        return request.path()
                + (request.headers().isEmpty() ? "" : " " + request.headers())
                + request.body().map(body -> " " + body.text()).orElse("");
    }

    @ParameterizedTest
    @CsvSource(delimiter = '!', quoteCharacter = '`', textBlock = """
            in: path                                     ! ['a,b', 2]          ! /a%2Cb,2
            in: path, explode: true                      ! {'r': 1, 'g': 2}    ! /r=1,g=2
            in: path, style: label                       ! [1, 2]              ! /.1,2
            in: path, style: label, explode: true        ! [1, 2]              ! /.1.2
            in: path, style: matrix                      ! {'r': 1, 'g': ';'}  ! /;c=r,1,g,%3B
            in: path, style: matrix, explode: True       ! [1, 2]              ! /;c=1;c=2
            in: query                                    ! [1, 2]              ! /?c=1&c=2
            in: query                                    ! {'r': 1, 'g&': '='} ! /?r=1&g%26=%3D
            in: query, explode: false                    ! {'r': 1, 'g': 2}    ! /?c=r,1,g,2
            in: query, style: spaceDelimited             ! [1, 2]              ! /?c=1%202
            in: query, style: pipeDelimited              ! [1, 2]              ! /?c=1%7C2
            in: query, style: deepObject                 ! {'r': {'g': [1]}}   ! /?c%5Br%5D%5Bg%5D%5B0%5D=1
            in: query, allowReserved: true               ! 'a/b:$&d=#%2F'      ! /?c=a/b:$%26d%3D%23%252F
            in: query, content: {application/json: {}}   ! [1, 2.50]           ! /?c=%5B1%2C2.50%5D
            in: header                                   ! {'r': 1, 'g': 2}    ! / {c=r,1,g,2}
            in: cookie                                   ! 'a; admin=1'        ! / {Cookie=c=a%3B%20admin=1}
            in: cookie, explode: false                   ! [1, 2]              ! / {Cookie=c=1,2}
            """)
    void aParameterIsWrittenInItsStyle(String fields, String value, String expected) throws IOException {
        Operation operation = post(
                fields.startsWith("in: path") ? "/{c}" : "/",
                "parameters: [{name: c, schema: {type: [object, array]}, %s}]".formatted(fields));

        assertThat(sent(operation, "{'c': %s}".formatted(value))).isEqualTo(expected);
        assertThat(warnings).isEmpty();
    }

    @ParameterizedTest
    @CsvSource(delimiter = '!', quoteCharacter = '`', textBlock = """
            {'p': '.'}                            ! cannot be ".."
            {'p': 'a', 'filter': {'dry': false}}  ! cannot have a member named "dry"
            {'p': 'a', 'filter': {'do': 'erase'}} ! cannot have a member named "do"
            {'p': 'a', 'tags': ['a|b']}           ! separates its items
            {'p': 'a', 'jar': {'session': 'x'}}   ! a cookie that the server sets
            {'p': 'a', 'session': 'x'}            ! no argument session
            """)
    void anArgumentCannotPassForAnother(String arguments, String problem) throws IOException {
        Operation operation = post("/{p}?do=list", """
                parameters: [{name: p, in: path, style: label}, {name: dry, in: query}, {name: session, in: cookie},
                  {name: filter, in: query, schema: {type: object}}, {name: tags, in: query, style: pipeDelimited},
                  {name: jar, in: cookie, schema: {type: object}}]""");

        assertThatThrownBy(() -> request(operation, arguments).at(BASE, "key", Map.of("cookie", "session=s")))
                .isInstanceOf(ToolException.class)
                .hasMessageContaining(problem);
    }

    @Test
    void aCookieRenamesNoOtherArgumentAndJoinsTheServersOwn() throws IOException {
        Operation operation = post("/", "parameters: [{name: id, in: cookie}, {name: id, in: query}]");
        OperationRequest request = request(operation, "{'id': {'a': 1}, 'cookie_id': 2}");

        assertThat(request.path()).isEqualTo("/?id=%7B%22a%22%3A1%7D");
        assertThat(request.at(BASE, "key", Map.of("cookie", "session=s"))
                        .build()
                        .headers()
                        .allValues("Cookie"))
                .containsExactly("session=s; id=2");
    }

    @Test
    void aFormFollowsItsEncoding() throws IOException {
        Operation form = post("/", """
                requestBody: {content: {application/x-www-form-urlencoded: {encoding:
                  {a: {explode: false}, b: {style: deepObject}, c: {contentType: application/json}}}}}""");
        Operation upload = post("/", """
                requestBody: {content: {multipart/form-data: {encoding: {f: {contentType: text/csv}},
                  schema: {properties: {f: {type: string, format: binary}}}}}}""");

        assertThat(sent(form, "{'body': {'a': [1, 2], 'b': ['x'], 'c': {'d': 1}}}"))
                .isEqualTo("/ a=1,2&b%5B0%5D=x&c=%7B%22d%22%3A1%7D");
        assertThat(sent(upload, "{'body': {'f': 'a,b'}}"))
                .contains("name=\"f\"; filename=\"f\"\r\nContent-Type: text/csv\r\n\r\na,b\r\n");
    }

    @Test
    void swaggerIsReadWithItsOwnDefaults() throws IOException {
        List<Operation> operations = read("""
                swagger: 2.0
                parameters: {ids: {name: ids, in: query, type: array, items: {type: integer}}}
                definitions: {Pet: {properties: {id: {readOnly: true}, kg: {type: number, enum: [0.10]}}}}
                paths:
                  /json: {post: {parameters: [{$ref: '#/parameters/ids'}, {name: pet, in: body, schema: {$ref: '#/definitions/Pet'}}]}}
                  /form:
                    post:
                      parameters:
                        - {name: a, in: formData, type: array, collectionFormat: tsv, required: true}
                        - {name: b, in: query, type: array, collectionFormat: multi}
                """);

        assertThat(sent(operations.getFirst(), "{'ids': [1, 2], 'body': {'kg': 0.10}}"))
                .isEqualTo("/json?ids=1,2 {\"kg\":0.10}");
        assertThat(Json.text(operations.getFirst().body().orElseThrow().schema()))
                .isEqualTo("{\"properties\":{\"kg\":{\"type\":\"number\",\"enum\":[0.10]}}}");
        assertThat(sent(operations.getLast(), "{'b': [1, 2], 'body': {'a': [3, 4]}}"))
                .isEqualTo("/form?b=1&b=2 a=3%094");
        assertThat(warnings).isEmpty();
    }

    @Test
    void referencesAreRelativeToTheirOwnFileWhateverItsEncoding() throws IOException {
        write("api/my parts/list.yaml", "'/a+b/{id}': [{$ref: '#/alias'}]\nalias: {$ref: '../wide.json'}");
        Files.writeString(
                folder.resolve("api/wide.json"),
                "{\t\"name\": \"größe\", \"in\": \"query\", \"schema\": {\"$ref\": \"api.yaml#/x-size\"}}",
                UTF_16);

        Operation operation = read("""
                \uFEFFopenapi: 3.1.0
                x-size: {type: integer}
                paths: {/: {get: {parameters: [{$ref: 'my%20parts/list.yaml#/~1a+b~1%7Bid%7D/0'}]}}}
                """).getFirst();

        assertThat(operation.spec().parameters().get("properties"))
                .isEqualTo(Api.json("{'größe': {'type': 'integer'}}"));
        assertThat(warnings).isEmpty();
    }

    @Test
    void nothingOutsideTheDocumentsFolderIsRead() throws IOException {
        Path outside = write("outside.yaml", "{name: hidden, in: query}");
        Files.createSymbolicLink(write("api/api.yaml", "").resolveSibling("link.yaml"), outside);
        try (var site = new Receiver()) {
            List<String> references = List.of(
                    "../outside.yaml",
                    "%2e%2e/outside.yaml",
                    "link.yaml",
                    outside.toString(),
                    outside.toUri().toString(),
                    site.url());

            Operation operation = post(
                    "/",
                    references.stream()
                            .map("{$ref: '%s'}"::formatted)
                            .collect(Collectors.joining(",", "parameters: [", "]")));

            assertThat(operation.parameters()).isEmpty();
            assertThat(warnings)
                    .zipSatisfy(
                            references, (line, reference) -> assertThat(line).contains(reference, "is never"));
            assertThat(site.received()).isEmpty();
        }
    }

    @ParameterizedTest
    @CsvSource(delimiter = '!', quoteCharacter = '`', textBlock = """
            GET: {}                                                     ! paths./a.GET is not a method
            options: {}                                                 ! paths./a.options has a method that is not offered
            get: {paramters: []}                                        ! get.paramters is not a field
            get: {}, get: {}                                            ! line 1 repeats
            get: {servers: [{url: /v2}]}                                ! get.servers is ignored
            get: {parameters: [{name: a, in: quary}]}                   ! parameters[0] has a in "quary"
            get: {parameters: [{name: a, in: path}]}                    ! /a has no {a}
            get: {parameters: [{name: Host, in: header}]}               ! is the header Host
            get: {parameters: [{name: a, in: header, style: matrix}]}   ! style is matrix
            get: {parameters: [{name: a, in: query, required: maybe}]}  ! required must be true or false
            get: {parameters: [{$ref: '#/paths/~1a/get/parameters/0'}]} ! leads in a circle
            get: {parameters: [{name: a, in: query, schema: {$ref: b}}]} ! refers to b, which is not a file
            get: {parameters: [{name: a, in: query, schema: {minimum: null}}]} ! schema.minimum has no value
            put: {requestBody: {$ref: '#/b'}}                           ! does not exist. The operation put_a is left out
            put: {requestBody: {required: true, content: {image/png: {}}}} ! is image/png
            """)
    void whatIsNotFollowedIsNamed(String item, String warning) throws IOException {
        read("{openapi: 3.0.3, paths: {/a: {%s}}}".formatted(item));

        assertThat(warnings).singleElement().asString().contains("api.yaml", warning);
    }

    @Test
    void aliasesAreLimitedByWhatTheyExpandTo() throws IOException {
        String many = IntStream.range(0, 200)
                .mapToObj("/p%d: {get: {<<: *a}}"::formatted)
                .collect(Collectors.joining(","));
        String doubling = IntStream.range(0, 40)
                .mapToObj(i -> "b%d: &b%d [*b%d, *b%d]\n".formatted(i + 1, i + 1, i, i))
                .collect(Collectors.joining());

        assertThat(read("{openapi: 3.0.3, x-a: &a {summary: Same}, paths: {%s}}".formatted(many)))
                .hasSize(200)
                .allMatch(operation -> operation.description().equals("Same"));
        assertThatThrownBy(() -> read("b0: &b0 [1]\n" + doubling))
                .isInstanceOf(SettingException.class)
                .hasMessageContaining("too large");
        assertThatThrownBy(() -> read("a: &a {<<: *a}")).hasMessageContaining("api.yaml:1: *a is used within itself");
    }

    @Test
    void noReadOnlyPropertyIsAskedForAtAnyDepth() throws IOException {
        JsonNode schema = bodySchema("3.0.3", """
                Id: {type: string, readOnly: True},
                Base: {properties: {id: {$ref: '#/components/schemas/Id'}, made: {allOf: [{$ref: '#/components/schemas/Id'}]}}},
                A: {required: [id, lines], allOf: [{$ref: '#/components/schemas/Base'}, {required: [made], properties: {
                  readOnly: {type: boolean}, lines: {items: {$ref: '#/components/schemas/Base'}}}}]}""");

        assertThat(schema.toString()).doesNotContain("\"id\"", "made").contains("readOnly", "\"required\":[\"lines\"]");
    }

    @ParameterizedTest
    @CsvSource(delimiter = '!', quoteCharacter = '`', textBlock = """
            3.0.3 ! A: {type: string, nullable: true, enum: [NO, 1.10, True]}           ! [null, 'NO', '1.10', 'True'] ! '1.1'
            3.0.3 ! A: {type: number, minimum: 0.10, exclusiveMinimum: true}             ! [0.1000000000000000001]      ! 0.1
            3.0.3 ! A: {nullable: true, allOf: [{type: integer}]}                        ! [null, 1]                    ! 'a'
            3.0.3 ! A: {properties: {a: {required: true}}, additionalProperties: False}  ! [{'a': 1}]                   ! {'a': 1, 'b': 2}
            3.0.3 ! A: {oneOf: [{type: string}, {type: array, items: {$ref: '#/components/schemas/A'}}]} ! ['a', ['a', ['b']]] ! 1
            3.0.3 ! A: {$ref: '#/components/schemas/B', maximum: 1}, B: {type: integer}  ! [2]                          ! 'a'
            3.1.0 ! A: {$ref: '#/components/schemas/B', maximum: 1}, B: {maximum: 5}     ! [1]                          ! 2
            3.1.0 ! A: {prefixItems: [{const: a}, {$ref: '#n'}], items: false}, B: {$anchor: n, type: [integer, 'null']} ! [['a', null]] ! ['a', 'b']
            """)
    void anEditIsCheckedAsTheDocumentMeans(String version, String schemas, String sound, String unsound)
            throws IOException {
        ObjectNode schema = bodySchema(version, schemas);

        assertThat(Api.json(sound))
                .allSatisfy(value ->
                        assertThat(SchemaCheck.violation(schema, value)).isEmpty());
        assertThat(SchemaCheck.violation(schema, Api.json(unsound))).isPresent();
    }

    @Test
    void aHugeSchemaLosesItsDepthAndKeepsEveryTopProperty() throws IOException {
        String levels = IntStream.range(0, 30)
                .mapToObj(i ->
                        "L%d: {type: object, properties: {a: &r%d {$ref: '#/components/schemas/L%d'}, b: *r%d, c: *r%d}}"
                                .formatted(i, i, i + 1, i, i))
                .collect(Collectors.joining(","));

        ObjectNode schema = bodySchema("3.0.3", "A: {$ref: '#/components/schemas/L0'}, L30: {}, " + levels);

        assertThat(schema.at("/properties/c"))
                .isEqualTo(schema.at("/properties/a"))
                .isNotEmpty();
        assertThat(warnings).singleElement().asString().contains("too large to give in full");
    }
}
