namespace QSwitch.Emulator;

/// <summary>
/// Collects true fidelities. The histograms hold 1 − F, so that their digits count where F is close to 1.
/// </summary>
internal sealed class FidelityStatistics(NodePairs pairs, long warmupNs, double? threshold)
{
    private const double Steps = 1e9;

    private readonly Distribution _infidelity = new();
    private readonly PairDistributions _pairInfidelity = new(pairs.Count);
    private readonly (long Count, Correlations Sum)[] _byPair = new (long, Correlations)[pairs.Count];
    private readonly Dictionary<string, (int[] Links, long Count, double Sum)> _byGroup = [];
    private readonly DecayBatch _batch = new();
    private long _aboveThreshold;

    /// <summary>
    /// Is told the id and the true fidelity of each pair that is handed over, on the thread that runs the frame.
    /// </summary>
    public Action<long, double>? OnHandOver { get; init; }

    /// <summary>The correlations are relative to the Bell state that the hand-over names.</summary>
    public void Add(in HandOver handOver, in Correlations initial, Decay suffered)
    {
        OnHandOver?.Invoke(handOver.Pair.PairId, new DecayingPair(initial, suffered).Fidelity);
        if (handOver.TimeNs >= warmupNs)
        {
            _batch.Add(pairs.IndexOf(handOver.Pair.A.Link, handOver.Pair.B.Link), 0, initial, suffered);
            if (_batch.IsFull)
            {
                Flush();
            }
        }
    }

    public void Add(in GhzHandOver handOver, double fidelity)
    {
        if (handOver.TimeNs >= warmupNs)
        {
            int[] links = [.. handOver.State.Qubits.Select(qubit => qubit.Link)];
            var key = string.Join(' ', links);
            var (_, count, sum) = _byGroup.GetValueOrDefault(key);
            _byGroup[key] = (links, count + 1, sum + fidelity);
        }
    }

    /// <inheritdoc cref="RunStatistics.UseSpareTime"/>
    public void UseSpareTime()
    {
        if (_batch.UseSpareTime())
        {
            Flush();
        }
    }

    public TrueFidelity Summarise()
    {
        Flush();
        var count = _infidelity.Count;
        var means = _byPair.Select(pair => pair.Sum * (1.0 / pair.Count)).ToArray();
        var total = _byPair.Aggregate(default(Correlations), (sum, pair) => sum + pair.Sum);
        return new TrueFidelity(
            count,
            count == 0 ? 0 : (total * (1.0 / count)).Fidelity,
            FidelityOf(_infidelity.Max),
            count == 0 ? 0 : Percentile(_infidelity, 5),
            count == 0 ? 0 : Percentile(_infidelity, 50),
            [.. means.Select(mean => mean.Fidelity)],
            [.. _infidelity.Bins().Select(bin => (FidelityOf(bin.Value), bin.Count))]
        )
        {
            Pairs =
            [
                .. means.Select(
                    (mean, index) =>
                        new TruePairFigures(
                            mean,
                            Percentile(_pairInfidelity[index], 5),
                            Percentile(_pairInfidelity[index], 50)
                        )
                ),
            ],
            AboveThreshold = threshold is null ? null : _aboveThreshold,
            Groups =
            [
                .. _byGroup.Values.Select(group => new TrueGroupFigures(
                    group.Links,
                    group.Count,
                    group.Sum / group.Count
                )),
            ],
        };
    }

    private static double Percentile(Distribution? infidelity, double percent) =>
        infidelity is null ? double.NaN : FidelityOf(infidelity.Percentile(100 - percent));

    private static double FidelityOf(long infidelity) => (Steps - infidelity) / Steps;

    private void Flush()
    {
        var correlations = _batch.Take(out var indices, out var steps);
        var byPair = _byPair;
        for (var row = 0; row < indices.Length; row++)
        {
            steps[row] = double.ConvertToIntegerNative<long>((1 - correlations[row].Fidelity) * Steps + 0.5);
            ref var pair = ref byPair[indices[row]];
            pair.Count++;
            pair.Sum += correlations[row];
        }

        _infidelity.Add(steps);
        _pairInfidelity.Add(indices, steps);
        _aboveThreshold += DecayBatch.CountAtOrAbove(correlations, threshold);
    }
}
