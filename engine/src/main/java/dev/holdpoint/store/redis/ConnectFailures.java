package dev.holdpoint.store.redis;

import io.lettuce.core.RedisCommandExecutionException;
import io.netty.handler.ssl.NotSslRecordException;
import java.security.cert.CertificateException;
import java.util.Arrays;
import java.util.regex.Pattern;
import javax.net.ssl.SSLException;

/** Distinguishes permanent connection failures, such as a wrong password, from a Redis that is not up yet. */
final class ConnectFailures {
    /** The error replies of a Redis that is starting, failing over, busy or full. */
    private static final Pattern TRANSIENT_REPLY = Pattern.compile(
            "^(LOADING|BUSY|CLUSTERDOWN|MASTERDOWN|TRYAGAIN|READONLY|NOREPLICAS|OOM|MISCONF|ERR max number of clients)");

    private ConnectFailures() {}

    /** Also checks suppressed exceptions, which is how the cluster client reports each node's failure. */
    static boolean isPermanent(Throwable failure) {
        String message = String.valueOf(failure.getMessage());
        return switch (failure) {
            case RedisCommandExecutionException _ ->
                !TRANSIENT_REPLY.matcher(message).find();
            case CertificateException _, NotSslRecordException _ -> true;
            case SSLException _ when message.contains("fatal alert") -> true;
            default ->
                (failure.getCause() != null && isPermanent(failure.getCause()))
                        || Arrays.stream(failure.getSuppressed()).anyMatch(ConnectFailures::isPermanent);
        };
    }
}
