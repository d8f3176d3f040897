namespace QSwitch.Server;

/// <summary>Reads the status off the loop, on its thread.</summary>
internal static class StatusReader
{
    public static Api.SwitchStatus Read(SwitchEngine engine)
    {
        var (scenario, loop, rig, setup) = engine.Run;
        var scheduler = engine.Run.Scheduler?.Describe();
        var (snapshot, settings) = (loop.Controller.Snapshot, engine.Settings);
        var counters = snapshot.Counters;
        var latency = loop.Controller.Statistics.LatencyNs;
        var health = rig.Health;
        var status = new Api.SwitchStatus
        {
            RunId = setup.RunId,
            Version = RunResult.ProgramVersion,
            Healthy = health.All(device => device.Error is null),
            Clock = Setting.NameOf(engine.Options.Clock),
            Nodes = { scenario.Nodes.All },
            Protocol = scheduler?.Name ?? settings.Protocol.Name,
            Scheduler = scheduler,
            SlotNs = settings.SlotNs,
            FrameSlots = settings.FrameSlots,
            Lead = settings.Lead,
            TimeNs = engine.NowNs,
            Frames = loop.Frames,
            LateFrames = loop.LateFrames,
            Slots = loop.SettledSlots,
            StoreError = engine.Store?.Failure?.Detail ?? "",
            DownLinks = { scenario.Nodes.All.Where((_, link) => loop.Heralds?.Link(link).IsSilent == true) },
            Ghz = GhzOf(counters.Ghz, snapshot.GhzBacklog, engine.Events.Ghz),
            Purification = new Api.PurificationCounts
            {
                Attempted = counters.RoundsAttempted,
                Succeeded = counters.RoundsSucceeded,
            },
            Pulses = loop.Pulses,
            WriteOffs = loop.WriteOffs,
            WaitingRequests = engine.Requests.WaitingCount,
            Requests = new Api.RequestCounts
            {
                Arrived = counters.Arrived,
                Delivered = counters.Delivered,
                Pending = snapshot.Backlog,
                Rejected = counters.Rejected,
                Expired = counters.Expired,
                Cancelled = counters.Cancelled,
            },
            LinkPairs = new Api.LinkPairCounts
            {
                Generated = snapshot.Links.Sum(link => link.Heralds),
                Fused = counters.LinkPairsFused,
                Swapped = 2 * counters.SwapsAttempted,
                Discarded = counters.LinkPairsDiscarded.Total,
                Stored = snapshot.Links.Sum(link => (long)link.Stored),
                DiscardedBy = ByReason(counters.LinkPairsDiscarded),
            },
            Swaps = new Api.SwapCounts
            {
                Attempted = counters.SwapsAttempted,
                Succeeded = counters.SwapsSucceeded,
                WrittenOff = counters.SwapsWrittenOff,
            },
            FinishedPairs = new Api.FinishedPairCounts
            {
                Discarded = counters.FinishedPairsDiscarded.Total,
                Stored = snapshot.Stock,
                DiscardedBy = ByReason(counters.FinishedPairsDiscarded),
            },
            Fidelity =
                latency.Count == 0
                    ? null
                    : new Api.FidelityFigures
                    {
                        PredictedMean = engine.Run.Loop.Controller.Statistics.PredictedFidelitySum / latency.Count,
                    },
            LatencyUs =
                latency.Count == 0
                    ? null
                    : new Api.LatencyFigures
                    {
                        Mean = latency.Mean / 1e3,
                        P50 = latency.Percentile(50) / 1e3,
                        P99 = latency.Percentile(99) / 1e3,
                        Max = latency.Max / 1e3,
                    },
            Devices = { rig.Devices.Select((device, index) => Describe(device, health.ElementAtOrDefault(index))) },
            Warnings =
            {
                rig.Warnings,
                engine.Requests.Warnings,
                loop.Problems.Tallies.Where(tally => tally.First.Kind != ProblemKind.Late).Select(Describe),
            },
        };
        engine.KeyRates.AddIfSmall(status);
        foreach (var attachment in engine.Options.Attachments)
        {
            attachment.AddTo(status);
        }

        return status;
    }

    private static Api.GhzCounts GhzOf(in GhzCounters counters, long backlog, GhzSums delivered)
    {
        var ghz = new Api.GhzCounts
        {
            Arrived = counters.Arrived,
            Delivered = counters.Delivered,
            Pending = backlog,
            Rejected = counters.Rejected,
            Expired = counters.Expired,
            Cancelled = counters.Cancelled,
            Attempted = counters.Attempted,
            Succeeded = counters.Succeeded,
        };
        if (delivered.Count > 0)
        {
            ghz.FidelityMean = delivered.Fidelity / delivered.Count;
            ghz.LatencyUsMean = delivered.LatencyNs / 1e3 / delivered.Count;
        }

        return ghz;
    }

    private static Api.DiscardCounts ByReason(DiscardTally counts) =>
        new()
        {
            Cutoff = counts.Cutoff,
            Room = counts.Room,
            Protocol = counts.Protocol,
            Lost = counts.Lost,
            Purification = counts.Purification,
        };

    private static Api.DeviceStatus Describe(RigDevice device, DeviceHealth? health) =>
        new()
        {
            Role = device.Placement.Role.Name(),
            Name = device.Description.Name,
            Address = device.Placement.Transport.Address,
            Emulated = device.Description.IsEmulated,
            Healthy = health?.Error is null,
            Error = health?.Error ?? "",
            SlowFrames = health?.Timing.SlowFrames ?? 0,
            BusyNs = health?.Timing.BusyNs ?? 0,
            Retries = health?.Retries ?? 0,
            RoundTripNs = (long)(health?.RoundTrip.TotalNanoseconds ?? 0),
        };

    private static string Describe(ProblemTally tally) =>
        $"{tally.Role.Name()}: {Setting.NameOf(tally.First.Kind)} {tally.First.InstrumentCode}".TrimEnd()
        + $" ({tally.Count}×): {tally.First.Message}";
}
