using System.Runtime.CompilerServices;

namespace QSwitch.Core;

/// <summary>One node pair's figures. The counts cover the whole run; the sums leave out the warm-up.</summary>
internal struct PairStatistics
{
    public long Arrived;
    public long Delivered;
    public long Measured;
    public double LatencyNsSum;
    public double PredictedFidelitySum;
}

/// <summary>What the controller measures of a run, in memory that does not grow with the run's length.</summary>
internal sealed class RunStatistics(int pairCount, long warmupSlots, long slotNs)
{
    private readonly long _warmupNs = warmupSlots * slotNs;

    public PairStatistics[] Pairs { get; } = new PairStatistics[pairCount];

    /// <summary>Of the deliveries after the warm-up.</summary>
    public Distribution LatencyNs { get; } = new(Limits.RunNanoseconds);

    public BacklogStatistics Backlog { get; } = new(pairCount, warmupSlots);

    /// <summary>A running hash of every delivery's nodes, time and Bell state.</summary>
    public ulong Digest { get; private set; }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void AddDelivery(int pairIndex, long timeNs, BellState bellState, long latencyNs, double predictedFidelity)
    {
        Digest = SeededRandom.Mix(Digest + (ulong)timeNs + 1) ^ ((ulong)pairIndex << 2 | (byte)bellState);
        ref var pair = ref Pairs[pairIndex];
        pair.Delivered++;
        if (timeNs >= _warmupNs)
        {
            pair.Measured++;
            pair.LatencyNsSum += latencyNs;
            pair.PredictedFidelitySum += predictedFidelity;
            LatencyNs.Add(latencyNs);
        }
    }
}
