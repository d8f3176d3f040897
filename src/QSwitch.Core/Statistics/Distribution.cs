using System.Runtime.CompilerServices;
using HdrHistogram;

namespace QSwitch.Core;

/// <summary>Whole numbers from 0 up, in constant memory: an exact mean and maximum, and percentiles to three digits.</summary>
internal sealed class Distribution(long highest)
{
    private readonly LongHistogram _histogram = new(highest, numberOfSignificantValueDigits: 3);
    private double _sum;
    private long _min = long.MaxValue;

    public long Count => _histogram.TotalCount;

    public long Max { get; private set; }

    public double Mean => _sum / Count;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Add(long value)
    {
        _histogram.RecordValue(value);
        _sum += value;
        _min = Math.Min(_min, value);
        Max = Math.Max(Max, value);
    }

    public long Percentile(double percent) => Math.Clamp(_histogram.MedianEquivalentValue(_histogram.GetValueAtPercentile(percent)), _min, Max);

    /// <summary>The histogram's occupied bins in rising order, each as its middle value and its count.</summary>
    public IEnumerable<(long Value, long Count)> Bins() => _histogram.RecordedValues()
        .Select(bin => (Math.Clamp(_histogram.MedianEquivalentValue(bin.ValueIteratedTo), _min, Max), bin.CountAtValueIteratedTo));
}
