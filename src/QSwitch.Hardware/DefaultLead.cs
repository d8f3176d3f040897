namespace QSwitch.Hardware;

/// <summary>
/// The lead of a run in real time whose scenario gives none. docs/performance.md has the figures behind it.
/// </summary>
internal static class DefaultLead
{
    private const long SlackNs = 3_000_000;
    private const long BusySlackNs = 8_000_000;

    /// <param name="frameNs">A frame's length.</param>
    /// <param name="deadTimeNs">The longest of the devices' dead times.</param>
    /// <param name="isBusy">
    /// Whether the frames' work fills much of their time, so that a stall takes longer to make up.
    /// </param>
    public static int For(long frameNs, long deadTimeNs, bool isBusy = false) =>
        (int)(((isBusy ? BusySlackNs : SlackNs) + deadTimeNs + frameNs - 1) / frameNs);
}
