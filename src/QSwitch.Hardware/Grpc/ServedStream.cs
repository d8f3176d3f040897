using Grpc.Core;

namespace QSwitch.Hardware;

/// <summary>The server's side of one Run call. However the call ends, the host hears of it and makes the device safe.</summary>
internal sealed class ServedStream : IReportSink
{
    private readonly IAsyncStreamReader<Wire.RunRequest> _requests;
    private readonly OrderedWriter<Wire.RunResponse> _responses;
    private readonly TaskCompletionSource<Status> _ended = new(TaskCreationOptions.RunContinuationsAsynchronously);

    public ServedStream(IAsyncStreamReader<Wire.RunRequest> requests, IServerStreamWriter<Wire.RunResponse> responses) =>
        (_requests, _responses) = (requests, new OrderedWriter<Wire.RunResponse>(responses, OnFailure));

    public async Task ServeAsync(IDeviceTransport host, DeviceRole role, CancellationToken cancellation)
    {
        var open = (await _requests.MoveNext(cancellation).ConfigureAwait(false) ? _requests.Current.Open : null)
            ?? throw new RpcException(new Status(StatusCode.InvalidArgument, "the first message must be OpenRun"));
        using var stream = await host.OpenAsync(role, open, this, cancellation).ConfigureAwait(false);
        _responses.Write(new Wire.RunResponse { Opened = stream.Opened });
        _ = Task.Run(() => ReadFramesAsync(stream), CancellationToken.None);
        var status = await _ended.Task.ConfigureAwait(false);
        if (status.StatusCode != StatusCode.OK)
        {
            throw new RpcException(status);
        }
    }

    public void OnReport(Wire.FrameReport report) => _responses.Write(new Wire.RunResponse { Report = report });

    public void OnFailure(Status status) => _ended.TrySetResult(status);

    private async Task ReadFramesAsync(IDeviceStream stream)
    {
        try
        {
            while (await _requests.MoveNext(CancellationToken.None).ConfigureAwait(false))
            {
                stream.Send(_requests.Current.Frame
                    ?? throw new RpcException(new Status(StatusCode.InvalidArgument, "every message after OpenRun must be a frame")));
            }

            _ended.TrySetResult(Status.DefaultSuccess);
        }
        catch (Exception error)
        {
            OnFailure(error is RpcException failure ? failure.Status : new Status(StatusCode.Unavailable, error.Message));
        }
    }
}
