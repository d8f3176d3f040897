namespace QSwitch.Core;

/// <summary>
/// Poisson requests for every node pair, drawn as one process so that the cost follows the arrivals. With a spread s,
/// candidates come at (1 + s) times the rate, and a coin for each node pair and slot thins half of them to (1 − s).
/// </summary>
internal sealed class PoissonArrivals : IArrivalSource
{
    private readonly long _slotNs;
    private readonly long _lastSlot;
    private readonly double _meanGap;
    private readonly int _pairCount;
    private readonly int[] _listedPairs;
    private readonly WeightedChoice? _listedChoice;
    private readonly ulong _coinKey;
    private readonly ulong _keepWhenLow;
    private SeededRandom _random;

    // Whole slots and a fraction, so that a long run keeps its nanoseconds.
    private long _slot;
    private double _fraction;

    public PoissonArrivals(RequestRates rates, double spread, long slotNs, ulong seed)
    {
        _slotNs = slotNs;
        _lastSlot = rates.Total > 0 ? Limits.RunNanoseconds / slotNs : -1;
        _meanGap = 1 / (rates.Total * (1 + spread));
        _pairCount = rates.Pairs.Count;
        var listed = rates.Even is null ? rates.Positive().ToArray() : [];
        _listedPairs = [.. listed.Select(pair => rates.Pairs.IndexOf(pair.A, pair.B))];
        _listedChoice = listed.Length > 0 ? new WeightedChoice([.. listed.Select(pair => pair.Rate)]) : null;
        _coinKey = new SeededRandom(seed, RandomPurpose.Spread).NextWord();
        _keepWhenLow = SeededRandom.Threshold((1 - spread) / (1 + spread));
        _random = new SeededRandom(seed, RandomPurpose.Arrivals);
    }

    public int Read(Span<Arrival> arrivals)
    {
        var (random, slot, fraction, count) = (_random, _slot, _fraction, 0);
        while (count < arrivals.Length)
        {
            fraction += _meanGap * random.NextExponential();
            if (!(fraction < _lastSlot - slot))
            {
                break;
            }

            var whole = double.ConvertToIntegerNative<long>(fraction);
            slot += whole;
            fraction -= whole;
            var pair = _listedChoice is null ? random.NextIndex(_pairCount) : _listedPairs[_listedChoice.Draw(ref random)];
            arrivals[count] = new Arrival(slot * _slotNs + double.ConvertToIntegerNative<long>(fraction * _slotNs), pair);

            var isHigh = (SeededRandom.Mix(_coinKey + (ulong)slot * (ulong)_pairCount + (ulong)pair) & 1) != 0;
            count += isHigh | SeededRandom.IsBelow(random.NextWord(), _keepWhenLow) ? 1 : 0;
        }

        (_random, _slot, _fraction) = (random, slot, fraction);
        return count;
    }
}
