namespace QSwitch.Server;

/// <summary>Writes out the service's streams, and bounds how many are open.</summary>
internal sealed class OpenStreams
{
    private readonly Lock _gate = new();
    private readonly Dictionary<string, int> _byUser = [];
    private volatile int _open;

    public int Open => _open;

    /// <summary>The headers go out at once, so a caller who has them knows that the stream has started.</summary>
    public async Task ServeAsync<T>(
        IAsyncEnumerable<T> messages,
        IServerStreamWriter<T> writer,
        ServerCallContext context
    )
    {
        var caller = Caller.Of(context);
        Enter(caller);
        try
        {
            await using var reader = messages.GetAsyncEnumerator(context.CancellationToken);

            // A refusal that is known at once is thrown before the headers, so that JSON callers get it as an HTTP
            // status.
            var next = reader.MoveNextAsync().AsTask();
            await Task.WhenAll(next.IsCompleted ? Task.CompletedTask : SendHeadersAsync(context), next);
            for (var more = await next; more; more = await reader.MoveNextAsync())
            {
                await writer.WriteAsync(reader.Current);
            }
        }
        catch (Exception error) when (error is not RpcException && HasReaderGone(context))
        {
            // Nobody is left to tell.
        }
        finally
        {
            Leave(caller);
        }
    }

    private void Enter(Caller caller)
    {
        lock (_gate)
        {
            var own = _byUser.GetValueOrDefault(caller.Name);
            if (own >= caller.Quota.Streams)
            {
                throw Refusal.Exhausted(
                    $"The quota of {caller.Name} is {caller.Quota.Streams} open streams, and it is used up"
                );
            }

            if (_open >= ServiceLimits.Streams)
            {
                throw Refusal.Exhausted($"{ServiceLimits.Streams} streams are open, which is the limit");
            }

            _byUser[caller.Name] = own + 1;
            _open++;
        }
    }

    private void Leave(Caller caller)
    {
        lock (_gate)
        {
            _open--;
            if (--_byUser[caller.Name] == 0)
            {
                _byUser.Remove(caller.Name);
            }
        }
    }

    // The token of a call with a deadline hears of an abort a moment after a write has begun to fail.
    private static bool HasReaderGone(ServerCallContext context) =>
        context.CancellationToken.IsCancellationRequested
        || context.GetHttpContext().RequestAborted.IsCancellationRequested;

    private static async Task SendHeadersAsync(ServerCallContext context)
    {
        await context.WriteResponseHeadersAsync([]);
        await context.GetHttpContext().Response.BodyWriter.FlushAsync(context.CancellationToken);
    }
}
