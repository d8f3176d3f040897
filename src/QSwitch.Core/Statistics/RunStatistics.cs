namespace QSwitch.Core;

/// <summary>One node pair's figures. The counts cover the whole run; the sums leave out the warm-up.</summary>
internal struct PairStatistics
{
    public long Arrived;

    /// <summary>
    /// The sum of each request's count squared, which is the variance of <see cref="Arrived"/> for Poisson requests.
    /// </summary>
    public double ArrivedSquares;

    public long InWarmup;

    /// <summary>The deliveries after the warm-up.</summary>
    public long Measured;
    public double LatencyNsSum;
    public Correlations PredictedSum;

    public readonly long Delivered => InWarmup + Measured;

    public readonly double PredictedFidelitySum => (Measured + PredictedSum.X + PredictedSum.Y + PredictedSum.Z) / 4;
}

/// <summary>The same for one GHZ group.</summary>
internal sealed class GroupStatistics
{
    public long Arrived { get; set; }

    public double ArrivedSquares { get; set; }

    public long Delivered { get; set; }

    public long Measured { get; set; }

    public double LatencyNsSum { get; set; }

    public double PredictedFidelitySum { get; set; }
}

/// <summary>
/// What the controller measures of a run, in memory that does not grow with the run's length. Read it on the loop's
/// thread.
/// </summary>
internal sealed class RunStatistics(int pairCount, long warmupSlots, long slotNs, double? fidelityThreshold = null)
{
    private readonly long _warmupNs = warmupSlots * slotNs;
    private readonly PairStatistics[] _pairs = new PairStatistics[pairCount];
    private readonly List<GroupStatistics> _groups = [];
    private readonly Distribution _latencyNs = new();
    private readonly PairDistributions _pairLatencyNs = new(pairCount);
    private readonly DecayBatch _batch = new();
    private long _aboveThreshold;
    private double _predictedFidelitySum;
    private double _storedSum;
    private long _storedSlots;

    public PairStatistics[] Pairs => Flushed()._pairs;

    /// <summary>Of the deliveries after the warm-up.</summary>
    public Distribution LatencyNs => Flushed()._latencyNs;

    public PairDistributions PairLatencyNs => Flushed()._pairLatencyNs;

    /// <summary>The deliveries after the warm-up whose predicted fidelity is at the threshold or above.</summary>
    public long PredictedAboveThreshold => Flushed()._aboveThreshold;

    /// <summary>Over the deliveries after the warm-up, for a reader that cannot go through every node pair.</summary>
    public double PredictedFidelitySum => Flushed()._predictedFidelitySum;

    public BacklogStatistics Backlog { get; } = new(pairCount, warmupSlots);

    /// <summary>
    /// The time after the warm-up that requests spent waiting, for each pair that has left the queue.
    /// </summary>
    public double WaitedNs { get; private set; }

    /// <summary>The link pairs in the memory after each frame's swaps.</summary>
    public double MeanStored => _storedSum / _storedSlots;

    /// <summary>A running hash of every delivery's nodes, time and Bell state.</summary>
    public ulong Digest { get; private set; }

    public long ArrivedFor(int pairIndex) => _pairs[pairIndex].Arrived;

    public GroupStatistics Group(int index)
    {
        while (_groups.Count <= index)
        {
            _groups.Add(new GroupStatistics());
        }

        return _groups[index];
    }

    public void AddArrival(int pairIndex, int count)
    {
        ref var pair = ref _pairs[pairIndex];
        pair.Arrived += count;
        pair.ArrivedSquares += (double)count * count;
    }

    /// <summary>The time after the warm-up from a request's arrival to some moment.</summary>
    public long WaitOf(long arrivalNs, long untilNs) => Math.Max(0, untilNs - Math.Max(arrivalNs, _warmupNs));

    /// <summary>Counts the wait of pairs that have left the queue undelivered.</summary>
    public void AddWait(long arrivalNs, long untilNs, int count) =>
        WaitedNs += (double)WaitOf(arrivalNs, untilNs) * count;

    /// <summary>The count holds for every slot since the last sample.</summary>
    public void SampleStored(long stored, long endSlot)
    {
        var slots = endSlot - warmupSlots - _storedSlots;
        if (slots > 0)
        {
            _storedSlots += slots;
            _storedSum += (double)stored * slots;
        }
    }

    public void AddDelivery(
        int pairIndex,
        long timeNs,
        BellState bellState,
        long latencyNs,
        in Correlations initial,
        Decay suffered
    )
    {
        Digest = SeededRandom.Mix(Digest + (ulong)timeNs + 1) ^ ((ulong)pairIndex << 2 | (byte)bellState);
        if (timeNs < _warmupNs)
        {
            _pairs[pairIndex].InWarmup++;
            return;
        }

        WaitedNs += Math.Min(latencyNs, timeNs - _warmupNs);
        _batch.Add(pairIndex, latencyNs, initial, suffered);
        if (_batch.IsFull)
        {
            Flushed();
        }
    }

    public void AddGhzDelivery(int groupIndex, in GhzHandOver handOver, long latencyNs, double predictedFidelity)
    {
        Digest = SeededRandom.Mix(Digest + (ulong)handOver.TimeNs + 1) ^ handOver.Corrections;
        foreach (var qubit in handOver.State.Qubits)
        {
            Digest = SeededRandom.Mix(Digest + (ulong)qubit.Link);
        }

        var group = Group(groupIndex);
        group.Delivered++;
        if (handOver.TimeNs >= _warmupNs)
        {
            group.Measured++;
            group.LatencyNsSum += latencyNs;
            group.PredictedFidelitySum += predictedFidelity;
        }
    }

    /// <summary>Does work now that would otherwise fall inside a later frame. No figure depends on it.</summary>
    public void UseSpareTime()
    {
        if (_batch.UseSpareTime())
        {
            Flushed();
        }
    }

    private RunStatistics Flushed()
    {
        var predictions = _batch.Take(out var indices, out var latencies);
        var (pairs, fidelitySum) = (_pairs, _predictedFidelitySum);
        for (var row = 0; row < indices.Length; row++)
        {
            ref var pair = ref pairs[indices[row]];
            pair.Measured++;
            pair.LatencyNsSum += latencies[row];
            pair.PredictedSum += predictions[row];
            fidelitySum += predictions[row].Fidelity;
        }

        _predictedFidelitySum = fidelitySum;
        _latencyNs.Add(latencies);
        _pairLatencyNs.Add(indices, latencies);
        _aboveThreshold += DecayBatch.CountAtOrAbove(predictions, fidelityThreshold);
        return this;
    }
}
