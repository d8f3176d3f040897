namespace QSwitch.Server;

/// <summary>What a scenario must be to be served, and the lead that it gets.</summary>
internal static class Pace
{
    private const double FastLinkPairsPerSecond = 200_000;

    public static bool IsFast(Scenario scenario) =>
        scenario.Physics.Links.Sum(link => link.HeraldRate) * 1e9 / scenario.Controller.SlotNs
        >= FastLinkPairsPerSecond;

    /// <param name="scenario">The switch.</param>
    /// <param name="clock">The clock that it is served under.</param>
    /// <param name="devices">Its devices, once they have been described.</param>
    /// <exception cref="BadInputException">The scenario cannot be served under that clock.</exception>
    public static ControllerSettings SettingsFor(
        Scenario scenario,
        ClockMode clock,
        IReadOnlyList<RigDevice>? devices = null
    )
    {
        var (settings, given) = (scenario.Controller, scenario.Settings);
        if (settings.Lookahead)
        {
            throw given.Error(
                "a service cannot know requests before they come, so only run can look ahead. Set it to false",
                "scheduler.lookahead"
            );
        }

        if (clock == ClockMode.Manual)
        {
            return settings;
        }

        if (settings.FrameNs < ServiceLimits.ShortestRealTimeFrameNs)
        {
            throw given.Error(
                $"frames of {Units.FormatTime(settings.FrameNs)} are too short for real time, "
                    + $"which needs {Units.FormatTime(ServiceLimits.ShortestRealTimeFrameNs)} or more. "
                    + RealTimeAdvice.For(scenario),
                "switch.frame",
                "switch.slot"
            );
        }

        var slowest = devices?.MaxBy(device => device.Description.DeadTimeNs);
        var deadTimeNs = slowest?.Description.DeadTimeNs ?? 0;
        if (deadTimeNs >= settings.FrameNs)
        {
            throw given.Error(
                $"{slowest!.Placement} needs {Units.FormatTime(deadTimeNs)} between frames, so a frame of "
                    + $"{Units.FormatTime(settings.FrameNs)} leaves it no time to work. "
                    + $"With a switch.frame of {Ceiling(10 * deadTimeNs, settings.SlotNs)} it works 90% of the time, "
                    + $"but its links "
                    + "then need more cells and a longer T2; qswitch capacity checks that",
                "switch.frame",
                "switch.slot"
            );
        }

        if (given["switch.lead"] is null)
        {
            var slackNs =
                IsFast(scenario) ? DefaultLead.FastSwitchSlackNs
                : scenario.Scheduler is not null ? DefaultLead.UserSchedulerSlackNs
                : DefaultLead.OrdinarySlackNs;
            return settings with { Lead = DefaultLead.For(settings.FrameNs, deadTimeNs, slackNs) };
        }

        return settings.Lead > 0
            ? settings
            : throw given.Error(
                "with no lead, every frame would be late in real time. Give 1 or more, or leave it out",
                "switch.lead"
            );
    }

    private static long Ceiling(long dividend, long divisor) => (dividend + divisor - 1) / divisor;
}
