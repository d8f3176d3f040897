using System.Numerics;

namespace QSwitch.Core;

/// <summary>
/// Pairs whose correlations only a statistic needs. Working out a few hundred at once, with vector exponentials, costs
/// a fraction of doing each inside its frame.
/// </summary>
internal sealed class DecayBatch
{
    private const int FirstCapacity = 256;
    private const int LargestCapacity = 4096;
    private const int WorthTakingEarly = 64;

    private int[] _pairs = new int[FirstCapacity];
    private long[] _numbers = new long[FirstCapacity];
    private Correlations[] _correlations = new Correlations[FirstCapacity];
    private double[] _dephasing = new double[FirstCapacity];
    private double[] _relaxation = new double[FirstCapacity];
    private bool _hasFilled;

    public int Count { get; private set; }

    public bool IsFull => Count == _pairs.Length;

    public static int CountAtOrAbove(ReadOnlySpan<Correlations> pairs, double? fidelity)
    {
        var count = 0;
        for (var row = 0; fidelity is not null && row < pairs.Length; row++)
        {
            count += pairs[row].Fidelity >= fidelity ? 1 : 0;
        }

        return count;
    }

    /// <summary>The number is the owner's, such as a latency.</summary>
    public void Add(int pairIndex, long number, in Correlations initial, Decay suffered)
    {
        var row = Count++;
        _pairs[row] = pairIndex;
        _numbers[row] = number;
        _correlations[row] = initial;
        _dephasing[row] = suffered.Dephasing;
        _relaxation[row] = suffered.Relaxation;
    }

    /// <summary>
    /// For an owner that has time to spare between frames: returns whether to take the rows now. The batch grows until
    /// it holds a frame's rows, so that none need be taken inside a frame.
    /// </summary>
    public bool UseSpareTime()
    {
        if (_hasFilled && _pairs.Length < LargestCapacity)
        {
            var capacity = 2 * _pairs.Length;
            Array.Resize(ref _pairs, capacity);
            Array.Resize(ref _numbers, capacity);
            Array.Resize(ref _correlations, capacity);
            Array.Resize(ref _dephasing, capacity);
            Array.Resize(ref _relaxation, capacity);
        }

        _hasFilled = false;
        return Count >= WorthTakingEarly;
    }

    /// <summary>
    /// Empties the batch, and gives each row's correlations, node pair and number. They last until the next row is
    /// added.
    /// </summary>
    public ReadOnlySpan<Correlations> Take(out ReadOnlySpan<int> pairs, out Span<long> numbers)
    {
        var count = Count;
        _hasFilled |= IsFull;
        Count = 0;
        for (var row = 0; row < count; row += Vector<double>.Count)
        {
            var relaxation = new Vector<double>(_relaxation, row);
            (relaxation == Vector<double>.Zero ? Vector<double>.One : Vector.Exp(-relaxation)).CopyTo(_relaxation, row);
            Vector.Exp(-new Vector<double>(_dephasing, row)).CopyTo(_dephasing, row);
        }

        for (var row = 0; row < count; row++)
        {
            _correlations[row] *= new Correlations(_dephasing[row], _dephasing[row], _relaxation[row]);
        }

        pairs = _pairs.AsSpan(0, count);
        numbers = _numbers.AsSpan(0, count);
        return _correlations.AsSpan(0, count);
    }
}
