namespace QSwitch.Server;

/// <summary>Wakes any number of readers, at a cost to the writer that does not grow with them.</summary>
internal sealed class Signal
{
    private TaskCompletionSource? _next;

    /// <summary>Ends at the next pulse. Take it before looking for news, or a pulse may be missed.</summary>
    public Task Next
    {
        get
        {
            var fresh = new TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously);
            return (Interlocked.CompareExchange(ref _next, fresh, null) ?? fresh).Task;
        }
    }

    public void Pulse()
    {
        if (Interlocked.Exchange(ref _next, null) is { } waiting)
        {
            ThreadPool.UnsafeQueueUserWorkItem(static source => source.SetResult(), waiting, preferLocal: false);
        }
    }
}
