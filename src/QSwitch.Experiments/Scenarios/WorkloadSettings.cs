namespace QSwitch.Experiments;

internal enum ArrivalProcess
{
    Poisson,
}

/// <summary>The workload keys: the requests that a run makes by itself.</summary>
internal sealed record WorkloadSettings
{
    private const double DefaultRate = 0.12;

    /// <summary>Whether the scenario names any traffic. If not, a run takes the default rate, and a service none.</summary>
    public bool IsGiven { get; init; }

    public RequestRates? Rates { get; init; }

    public ArrivalProcess Process { get; init; }

    public double Spread { get; init; }

    public static WorkloadSettings Read(ScenarioSettings settings, NodeNames nodes, ControllerSettings clock)
    {
        var rates = settings["workload.rates"] is { } list ? ReadRateList(list, nodes, clock.SlotNs)
            : settings["workload.total_rate"] is { } total ? RequestRates.ForEachPair(nodes.Count, ReadRate(total, clock.SlotNs) / new NodePairs(nodes.Count).Count)
            : RequestRates.ForEachPair(nodes.Count, settings["workload.rate"] is { } rate ? ReadRate(rate, clock.SlotNs) : DefaultRate);
        string[] rateKeys = ["workload.rate", .. ScenarioKeys.RivalsOf("workload.rate")];
        if (rates.Total * clock.FrameSlots > Limits.ArrivalsPerFrame)
        {
            throw settings.Error($"that is {rates.Total * clock.FrameSlots:G3} requests a frame, above the limit of {Limits.ArrivalsPerFrame}", rateKeys);
        }

        return new WorkloadSettings
        {
            IsGiven = rateKeys.Any(key => settings[key] is not null),
            Rates = rates,
            Process = settings["workload.arrivals"]?.Choice<ArrivalProcess>() ?? ArrivalProcess.Poisson,
            Spread = settings["workload.spread"]?.Number(0, 1) ?? 0,
        };
    }

    public static RequestRates ReadRateList(Setting setting, NodeNames nodes, long slotNs) => RequestRates.FromList(
        nodes.Count,
        nodes.ReadPerPair(setting, "rate", rate => ReadRate(rate, slotNs)).Select(pair => new PairRate(pair.A, pair.B, pair.Value)));

    public IArrivalSource CreateSource(ControllerSettings run) => new PoissonArrivals(Rates!, Spread, run.SlotNs, run.Seed);

    private static double ReadRate(Setting setting, long slotNs) => setting.Read(
        "a rate of 0 or more: requests a slot, or with a unit, such as 200/s", text => Units.PerSlot(text, slotNs), rate => rate >= 0);
}
