using System.Net.Http.Headers;
using System.Net.Security;
using System.Net.Sockets;
using Grpc.Net.Client;

namespace QSwitch.Hardware;

/// <summary>
/// What a client trusts and how it proves who it is. It is no record, so that the token is never printed with it.
/// </summary>
internal sealed class ClientSecurity
{
    public static ClientSecurity None { get; } = new();

    /// <summary>The authorities to trust, in place of the system's.</summary>
    public string? CaFile { get; init; }

    public string? CertificateFile { get; init; }

    public string? KeyFile { get; init; }

    public string? Token { get; init; }

    /// <summary>Allows plain http to an address beyond loopback.</summary>
    public bool Insecure { get; init; }

    /// <summary>
    /// A channel for long-lived streams, which notices a dead peer (after 3 s, or the patience given) and comes back
    /// quickly.
    /// </summary>
    /// <exception cref="BadInputException">
    /// A file cannot be read, or the URL would be used in the clear over a network.
    /// </exception>
    public GrpcChannel OpenChannel(Uri url, int maxMessageBytes, TimeSpan? patience = null)
    {
        if (url.Scheme != Uri.UriSchemeHttps && !url.IsLoopback && !Insecure)
        {
            throw new BadInputException(
                $"{url.GetLeftPart(UriPartial.Authority)} is beyond loopback and has no TLS. Use https, "
                    + $"or say --insecure."
            );
        }

        var handler = new SocketsHttpHandler
        {
            // A dead peer can leave a connection half open, and every later try would be sent down it.
            KeepAlivePingDelay = GrpcServer.PingDelay,
            KeepAlivePingTimeout = patience ?? GrpcServer.PingTimeout,
            PooledConnectionIdleTimeout = Timeout.InfiniteTimeSpan,
            InitialHttp2StreamWindowSize = GrpcServer.StreamWindowBytes,
            EnableMultipleHttp2Connections = true,
            UseProxy = false,
            AllowAutoRedirect = false,
            SslOptions = TlsOptions(),

            // Without this the gRPC library makes the connections, and after a cut can stay "connecting" for good.
            ConnectCallback = ConnectAsync,
        };
        return GrpcChannel.ForAddress(
            url,
            new GrpcChannelOptions
            {
                HttpHandler = Token is null ? handler : new BearerHandler(Token) { InnerHandler = handler },
                DisposeHttpClient = true,
                MaxReceiveMessageSize = maxMessageBytes,
            }
        );
    }

    /// <exception cref="BadInputException">A file cannot be read.</exception>
    public SslClientAuthenticationOptions TlsOptions() =>
        new()
        {
            CertificateChainPolicy = CaFile is null ? null : Secrets.Trusting(CaFile),
            ClientCertificates = CertificateFile is null ? null : [Secrets.Certificate(CertificateFile, KeyFile)],
        };

    private static async ValueTask<Stream> ConnectAsync(SocketsHttpConnectionContext context, CancellationToken token)
    {
        var socket = new Socket(SocketType.Stream, ProtocolType.Tcp) { NoDelay = true };
        try
        {
            await socket.ConnectAsync(context.DnsEndPoint, token).ConfigureAwait(false);
            return new NetworkStream(socket, ownsSocket: true);
        }
        catch
        {
            socket.Dispose();
            throw;
        }
    }

    private sealed class BearerHandler(string token) : DelegatingHandler
    {
        protected override Task<HttpResponseMessage> SendAsync(
            HttpRequestMessage request,
            CancellationToken cancellationToken
        )
        {
            request.Headers.Authorization = new AuthenticationHeaderValue("Bearer", token);
            return base.SendAsync(request, cancellationToken);
        }
    }
}
