using Grpc.Core;
using Grpc.Net.Client;

namespace QSwitch.Hardware;

/// <summary>
/// A host of devices at a URL. Its roles share one stream if it offers that, which without TLS is a dedicated call.
/// </summary>
/// <param name="url">Where it is.</param>
/// <param name="security">How to reach it, if it is protected.</param>
/// <param name="name">Stands for the URL in messages and results, where the port is picked anew each time.</param>
internal sealed class GrpcDeviceTransport(Uri url, ClientSecurity? security = null, string? name = null)
    : IDeviceTransport,
        IDisposable
{
    private readonly Lock _sharing = new();
    private volatile bool _offersSharedStream;
    private SharedCall? _shared;
    private DedicatedCall<Wire.ShareResponse, Wire.ShareRequest>? _dedicated;

    public GrpcChannel Channel { get; } =
        (security ?? ClientSecurity.None).OpenChannel(url, Limits.HardwareMessageBytes);

    public string Address { get; } = name ?? url.GetLeftPart(UriPartial.Authority);

    public async Task<Wire.DescribeResponse> DescribeAsync(DeviceRole role, CancellationToken cancellation)
    {
        var (request, options) = (new Wire.DescribeRequest(), new CallOptions(cancellationToken: cancellation));
        using var call = role switch
        {
            DeviceRole.Memory => new Wire.Memory.MemoryClient(Channel).DescribeAsync(request, options),
            DeviceRole.Source => new Wire.PhotonSource.PhotonSourceClient(Channel).DescribeAsync(request, options),
            DeviceRole.Detector => new Wire.HeraldingDetector.HeraldingDetectorClient(Channel).DescribeAsync(
                request,
                options
            ),
            _ => new Wire.BsmUnit.BsmUnitClient(Channel).DescribeAsync(request, options),
        };
        var description = await Cancellable(call.ResponseAsync, cancellation).ConfigureAwait(false);
        _offersSharedStream = description.OffersSharedStream;
        return description;
    }

    public Task<IDeviceStream> OpenAsync(
        DeviceRole role,
        Wire.OpenRun open,
        IReportSink sink,
        CancellationToken cancellation
    )
    {
        if (!_offersSharedStream || open.Parts.Count == 1)
        {
            return OpenOwnStreamAsync(role, open, sink, cancellation);
        }

        lock (_sharing)
        {
            return _shared?.TryOpen(role, open, sink, cancellation)
                ?? (_shared = Share()).TryOpen(role, open, sink, cancellation)!;
        }
    }

    public AsyncDuplexStreamingCall<Wire.RunRequest, Wire.RunResponse> StartRun(DeviceRole role) =>
        role switch
        {
            DeviceRole.Memory => new Wire.Memory.MemoryClient(Channel).Run(),
            DeviceRole.Source => new Wire.PhotonSource.PhotonSourceClient(Channel).Run(),
            DeviceRole.Detector => new Wire.HeraldingDetector.HeraldingDetectorClient(Channel).Run(),
            _ => new Wire.BsmUnit.BsmUnitClient(Channel).Run(),
        };

    public void Dispose()
    {
        _dedicated?.Dispose();
        Channel.Dispose();
    }

    private SharedCall Share()
    {
        // A host may have ended a dedicated call with a status that only the gRPC library can read.
        if (url.Scheme == Uri.UriSchemeHttps || CallHeaders.UnreadStatus.Equals(_dedicated?.Ending))
        {
            return new SharedCall(new Wire.Host.HostClient(Channel).Share());
        }

        _dedicated = DedicatedClient.Share(url, security?.Token is { } token ? $"Bearer {token}" : null);
        return new SharedCall(_dedicated);
    }

    private async Task<IDeviceStream> OpenOwnStreamAsync(
        DeviceRole role,
        Wire.OpenRun open,
        IReportSink sink,
        CancellationToken cancellation
    )
    {
        var call = StartRun(role);
        try
        {
            var writer = new OrderedWriter<Wire.RunRequest>(call.RequestStream, sink.OnFailure);
            writer.Write(new Wire.RunRequest { Open = open });
            var answered = await Cancellable(call.ResponseStream.MoveNext(cancellation), cancellation)
                .ConfigureAwait(false);
            var opened = (answered ? call.ResponseStream.Current.Opened : null)
                ?? throw new RpcException(
                    new Status(StatusCode.FailedPrecondition, "it did not answer OpenRun with RunOpened")
                );
            _ = ReadReportsAsync(call.ResponseStream, sink);
            return new OpenStream(call, writer, opened);
        }
        catch
        {
            call.Dispose();
            throw;
        }
    }

    // Polly knows its own timeout only as an OperationCanceledException.
    private static async Task<T> Cancellable<T>(Task<T> call, CancellationToken cancellation)
    {
        try
        {
            return await call.ConfigureAwait(false);
        }
        catch (RpcException) when (cancellation.IsCancellationRequested)
        {
            throw new OperationCanceledException(cancellation);
        }
    }

    private static async Task ReadReportsAsync(IAsyncStreamReader<Wire.RunResponse> responses, IReportSink sink)
    {
        try
        {
            while (await responses.MoveNext(CancellationToken.None).ConfigureAwait(false))
            {
                sink.OnReport(
                    responses.Current.Report
                        ?? throw new RpcException(
                            new Status(
                                StatusCode.FailedPrecondition,
                                "it answered a frame with something other than a report"
                            )
                        )
                );
            }

            sink.OnFailure(new Status(StatusCode.Unavailable, "it closed the stream"));
        }
        catch (Exception error)
        {
            sink.OnFailure(error.ToStatus());
        }
    }

    private sealed class OpenStream(IDisposable call, OrderedWriter<Wire.RunRequest> writer, Wire.RunOpened opened)
        : IDeviceStream
    {
        public Wire.RunOpened Opened => opened;

        public void Send(Wire.FrameCommands commands) => writer.Write(new Wire.RunRequest { Frame = commands });

        public void Dispose() => call.Dispose();
    }
}
