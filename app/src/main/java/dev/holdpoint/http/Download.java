package dev.holdpoint.http;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.javalin.http.Context;
import jakarta.servlet.http.HttpServletResponse;
import java.io.BufferedOutputStream;
import java.io.IOException;
import java.io.OutputStreamWriter;
import java.io.Writer;
import org.eclipse.jetty.ee10.servlet.ServletContextRequest;

/** A reply that is a text file of unknown length. If its source fails, the client can tell that the file is incomplete. */
public final class Download {
    private static final String DISPOSITION = "Content-Disposition";
    private static final String TRANSFER_ENCODING = "Transfer-Encoding";
    private static final int BUFFER_BYTES = 32 << 10;

    /** For a client that ignores a broken connection. The open quote makes the file invalid as JSON and as CSV. */
    private static final String INCOMPLETE = "\"This file is incomplete. The server failed while sending it.";

    @FunctionalInterface
    public interface Source {
        void writeTo(Writer out) throws IOException;
    }

    private Download() {}

    static void send(Context context, String type, String filename, Source source) throws IOException {
        HttpServletResponse response = context.res();
        response.setContentType(type);
        response.setHeader(DISPOSITION, "attachment; filename=\"" + filename + "\"");
        // Jetty sends no chunks to a client that asks it to close the connection, and a cut would then look like the
        // end.
        if (context.protocol().equals("HTTP/1.1")) response.setHeader(TRANSFER_ENCODING, "chunked");
        var out = new OutputStreamWriter(new BufferedOutputStream(response.getOutputStream(), BUFFER_BYTES), UTF_8);
        boolean complete = false;
        try {
            source.writeTo(out);
            out.flush();
            complete = true;
        } finally {
            if (!complete) abandon(context, out);
        }
    }

    /** Clears the way for an error reply if nothing has been sent, and otherwise breaks the connection. */
    private static void abandon(Context context, Writer out) {
        HttpServletResponse response = context.res();
        if (!response.isCommitted()) {
            response.resetBuffer();
            response.setHeader(DISPOSITION, null);
            response.setHeader(TRANSFER_ENCODING, null);
            return;
        }
        try {
            out.write(INCOMPLETE);
            out.flush();
        } catch (IOException clientHasGone) {
            // Nobody is left to tell.
        }
        ServletContextRequest.getServletContextRequest(context.req())
                .getConnectionMetaData()
                .getConnection()
                .getEndPoint()
                .close();
    }
}
