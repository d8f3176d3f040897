using System.Net;
using System.Net.Sockets;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Connections;
using Microsoft.AspNetCore.Hosting;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Routing;
using Microsoft.AspNetCore.Server.Kestrel.Core;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.DependencyInjection.Extensions;
using Microsoft.Extensions.Hosting;

namespace QSwitch.Hardware;

/// <summary>A gRPC server for devices. It reads no configuration file, and leaves signals to its owner.</summary>
internal sealed class GrpcServer : IAsyncDisposable
{
    /// <summary>Several frames of a megahertz switch fit, so a sender never waits for the window.</summary>
    public const int StreamWindowBytes = 8 << 20;

    /// <summary>A peer that has been silent for this long is pinged, and has the timeout to answer.</summary>
    public static readonly TimeSpan PingDelay = TimeSpan.FromSeconds(1);
    public static readonly TimeSpan PingTimeout = TimeSpan.FromSeconds(3);

    private readonly WebApplication _app;

    private GrpcServer(WebApplication app) => _app = app;

    public Uri Url => new(_app.Urls.First());

    /// <exception cref="HardwareException">The address cannot be listened on.</exception>
    public static async Task<GrpcServer> StartAsync(
        IPEndPoint listen,
        ServerSecurity security,
        Action<IServiceCollection> addServices,
        Action<IEndpointRouteBuilder> map
    )
    {
        security.Check(listen);
        var builder = WebApplication.CreateEmptyBuilder(new WebApplicationOptions());
        builder
            .WebHost.UseKestrelCore()
            .UseKestrelHttpsConfiguration()
            .ConfigureKestrel(kestrel =>
            {
                kestrel.Listen(listen, endpoint =>
                {
                    endpoint.Protocols = HttpProtocols.Http2;
                    security.Apply(endpoint);
                });
                var http2 = kestrel.Limits.Http2;
                (http2.InitialStreamWindowSize, http2.InitialConnectionWindowSize) = (
                    StreamWindowBytes,
                    4 * StreamWindowBytes
                );
                http2.MaxFrameSize = Http2Frame.MaxLength;

                // This is how a device learns that a controller has frozen, or that its cable was pulled.
                (http2.KeepAlivePingDelay, http2.KeepAlivePingTimeout) = (PingDelay, PingTimeout);
            });
        builder.WebHost.UseSockets(sockets => sockets.WaitForDataBeforeAllocatingBuffer = false);
        builder.Services.AddSingleton<IMemoryPoolFactory<byte>, LargeBlockPools>();
        builder.Services.AddSingleton<IHostLifetime, OwnedLifetime>().AddRoutingCore();
        builder.Services.Configure<HostOptions>(options => options.ShutdownTimeout = TimeSpan.FromSeconds(1));
        builder.Services.AddGrpc(options => options.MaxReceiveMessageSize = Limits.HardwareMessageBytes);
        addServices(builder.Services);
        if (
            security.CertificateFile is null
            && builder.Services.Any(added => added.ServiceType == typeof(IDeviceTransport))
        )
        {
            builder.Services.RemoveAll<IConnectionListenerFactory>();
            builder.Services.AddSingleton<IConnectionListenerFactory>(services => new DedicatedCallListener(
                services.GetRequiredService<IDeviceTransport>(),
                security
            ));
        }

        var app = builder.Build();
        app.Use(
            (context, next) =>
                security.Refusal(context.Request.Headers.Authorization, context.Connection.ClientCertificate)
                    is { } reason
                    ? Refuse(context, reason)
                    : next(context)
        );
        map(app);
        try
        {
            await app.StartAsync().ConfigureAwait(false);
            return new GrpcServer(app);
        }
        catch (Exception error) when (error is IOException or SocketException)
        {
            await app.DisposeAsync().ConfigureAwait(false);
            throw new HardwareException($"Cannot listen on {listen}: {error.GetBaseException().Message}.");
        }
    }

    public async ValueTask DisposeAsync()
    {
        await _app.StopAsync().ConfigureAwait(false);
        await _app.DisposeAsync().ConfigureAwait(false);
    }

    private static Task Refuse(HttpContext context, string reason)
    {
        context.Response.ContentType = "application/grpc";
        context.Response.Headers.GrpcStatus = $"{(int)Grpc.Core.StatusCode.Unauthenticated}";
        context.Response.Headers.GrpcMessage = reason;
        return Task.CompletedTask;
    }
}

/// <summary>Stands in for the console lifetime, which would take Ctrl-C and SIGTERM for itself.</summary>
internal sealed class OwnedLifetime : IHostLifetime
{
    public Task WaitForStartAsync(CancellationToken cancellationToken) => Task.CompletedTask;

    public Task StopAsync(CancellationToken cancellationToken) => Task.CompletedTask;
}
