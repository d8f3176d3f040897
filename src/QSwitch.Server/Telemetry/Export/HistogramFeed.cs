using System.Diagnostics.Metrics;

namespace QSwitch.Server;

/// <summary>
/// Moves values from the loop's bins into an OpenTelemetry histogram, which takes them only one at a time and would
/// cost the loop too much. Each is recorded as its bin's mean, which keeps every bucket's count and the sum.
/// </summary>
/// <param name="histogram">Where the values go.</param>
/// <param name="convert">From a binned value to the histogram's.</param>
internal sealed class HistogramFeed(Histogram<double> histogram, Func<double, double> convert)
{
    private Bins _fed = new();

    /// <param name="bins">A copy that is no older than the last one.</param>
    public void CatchUp(Bins bins)
    {
        var fresh = bins.Since(_fed);
        _fed = bins;
        var keptShare = Math.Min(1, (double)TelemetryLimits.HistogramValuesPerCollection / fresh.Count);
        var (seen, recorded) = (0L, 0L);
        foreach (var (value, count) in fresh.Occupied)
        {
            seen += count;
            var converted = convert(value);
            for (var due = (long)Math.Round(seen * keptShare); recorded < due; recorded++)
            {
                histogram.Record(converted);
            }
        }
    }
}
