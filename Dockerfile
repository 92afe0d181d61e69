# Azure Container Registry builds without BuildKit, and cannot read a flag after FROM. Give the platform to the build command.
FROM maven:3.9-eclipse-temurin-25 AS build
WORKDIR /source
COPY pom.xml README.md ./
COPY docs docs
COPY graphs graphs
COPY builtins builtins
COPY engine engine
COPY app app
RUN mvn --batch-mode --no-transfer-progress -Dmaven.test.skip -Dassembly.skipAssembly package
# The modules are those that jdeps finds in the jar, and four that are reached only at run time.
RUN jlink --no-header-files --no-man-pages --strip-java-debug-attributes --generate-cds-archive --output runtime \
      --add-modules java.base,java.desktop,java.instrument,java.management,java.naming,java.net.http,java.rmi,java.security.jgss,java.sql \
      --add-modules jdk.httpserver,jdk.jfr,jdk.unsupported,jdk.charsets,jdk.naming.dns,jdk.net,jdk.zipfs

FROM debian:bookworm-slim
RUN useradd --create-home --uid 10001 holdpoint
COPY --from=build /source/runtime /opt/holdpoint/runtime
COPY --from=build /source/app/target/holdpoint.jar /source/app/src/main/jvm.options /opt/holdpoint/
# An AOT cache fits only the runtime and the jar that made it, in the places where they were.
RUN /opt/holdpoint/runtime/bin/java @/opt/holdpoint/jvm.options -XX:AOTCacheOutput=/opt/holdpoint/holdpoint.aot \
      -jar /opt/holdpoint/holdpoint.jar rehearse >/dev/null 2>&1 && chmod 444 /opt/holdpoint/holdpoint.aot
# There is no USER, since the entry point needs root to make the data folder. It then changes to the user 10001.
COPY scripts/entrypoint /opt/holdpoint/
WORKDIR /home/holdpoint
ENV HOME=/home/holdpoint HOLDPOINT_HOST=0.0.0.0 PORT=8088 LANG=C.UTF-8
EXPOSE 8088
HEALTHCHECK --interval=10s --start-period=20s CMD ["bash", "-c", "exec 3<>/dev/tcp/127.0.0.1/$PORT && printf 'GET /readiness HTTP/1.0\\r\\n\\r\\n' >&3 && head -n 1 <&3 | grep -q ' 200 '"]
# The JVM replaces the entry point, so it is PID 1 and gets SIGTERM itself. The container's memory sizes the heap.
ENTRYPOINT ["bash", "/opt/holdpoint/entrypoint", \
            "/opt/holdpoint/runtime/bin/java", "@/opt/holdpoint/jvm.options", "-XX:ErgoHeapSizeLimit=0", \
            "-XX:AOTCache=/opt/holdpoint/holdpoint.aot", "-Xlog:aot=off", "-jar", "/opt/holdpoint/holdpoint.jar"]
CMD ["serve"]
