namespace QSwitch.Hardware;

/// <summary>
/// The lead of a run in real time whose scenario gives none. docs/performance.md has the figures behind it.
/// </summary>
internal static class DefaultLead
{
    public const long OrdinarySlackNs = 3_000_000;

    /// <summary>A user's scheduler has half of the lead for each call.</summary>
    public const long UserSchedulerSlackNs = 4_000_000;

    /// <summary>Where the frames' work fills much of their time, a stall takes longer to make up.</summary>
    public const long FastSwitchSlackNs = 8_000_000;

    /// <param name="frameNs">A frame's length.</param>
    /// <param name="deadTimeNs">The longest of the devices' dead times.</param>
    /// <param name="slackNs">The stall that the lead is to ride out.</param>
    public static int For(long frameNs, long deadTimeNs, long slackNs = OrdinarySlackNs) =>
        (int)((slackNs + deadTimeNs + frameNs - 1) / frameNs);
}
