using Grpc.Core;

namespace QSwitch.Hardware;

/// <summary>
/// The server's side of a call that carries frames. However the call ends, the host hears of it and makes the devices
/// safe.
/// </summary>
internal abstract class ServedCall<TRequest, TResponse>
{
    private static readonly TimeSpan LastWrites = TimeSpan.FromSeconds(1);

    private readonly IAsyncStreamReader<TRequest> _requests;
    private readonly TaskCompletionSource<Status> _ended = new(TaskCreationOptions.RunContinuationsAsynchronously);

    protected ServedCall(IAsyncStreamReader<TRequest> requests, IServerStreamWriter<TResponse> responses)
    {
        _requests = requests;
        Responses = new OrderedWriter<TResponse>(responses, End);
    }

    protected OrderedWriter<TResponse> Responses { get; }

    public async Task ServeAsync(CancellationToken aborted)
    {
        // In device time the reader runs the frames, and would not notice the end while a device hangs.
        using var watch = aborted.Register(() => End(Status.DefaultCancelled));
        using var ending = new CancellationTokenSource();
        var reading = OwnThread.Run(() => ReadAsync(ending.Token));
        var status = await _ended.Task.ConfigureAwait(false);
        CloseStreams();

        // Kestrel gives a call's buffers to a later call, so no read or write may outlive this one.
        await ending.CancelAsync().ConfigureAwait(false);
        await reading.ConfigureAwait(false);

        // The reader may have been opening a stream.
        CloseStreams();
        await Responses
            .Written.WaitAsync(LastWrites, CancellationToken.None)
            .ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        if (status.StatusCode != StatusCode.OK)
        {
            throw new RpcException(status);
        }
    }

    protected void End(Status status) => _ended.TrySetResult(status);

    /// <summary>Called for one request at a time. An exception ends the call.</summary>
    protected abstract ValueTask TakeAsync(TRequest request, CancellationToken ending);

    /// <summary>Disposes each stream to the host, once.</summary>
    protected abstract void CloseStreams();

    private async Task ReadAsync(CancellationToken ending)
    {
        try
        {
            while (await _requests.MoveNext(ending).ConfigureAwait(false))
            {
                await TakeAsync(_requests.Current, ending).ConfigureAwait(false);
            }

            End(Status.DefaultSuccess);
        }
        catch (Exception error)
        {
            End(error.ToStatus());
        }
    }
}
