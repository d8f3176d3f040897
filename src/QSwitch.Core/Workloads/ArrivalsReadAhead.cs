namespace QSwitch.Core;

/// <summary>
/// Lets a loop make its workload while the devices work. Its reader gets the same blocks as from the source itself.
/// The pace benchmark defends this.
/// </summary>
internal sealed class ArrivalsReadAhead(IArrivalSource source, int blockLength) : IArrivalSource
{
    private const int MostBlocks = 256;

    private readonly Queue<(Arrival[] Block, int Count)> _ahead = new();
    private readonly Stack<Arrival[]> _free = new();
    private long _lastTimeNs = -1;

    /// <summary>Reads the blocks that the arrivals before a time will need.</summary>
    public void ReadUntil(long timeNs)
    {
        while (_lastTimeNs < timeNs && _ahead.Count < MostBlocks)
        {
            var block = _free.TryPop(out var free) ? free : new Arrival[blockLength];
            _ahead.Enqueue((block, ReadSource(block)));
        }
    }

    public int Read(Span<Arrival> arrivals)
    {
        if (!_ahead.TryDequeue(out var next))
        {
            return ReadSource(arrivals);
        }

        next.Block.AsSpan(0, next.Count).CopyTo(arrivals);
        _free.Push(next.Block);
        return next.Count;
    }

    private int ReadSource(Span<Arrival> block)
    {
        var count = source.Read(block);
        _lastTimeNs = count > 0 ? block[count - 1].TimeNs : long.MaxValue;
        return count;
    }
}
