namespace QSwitch.Server;

/// <summary>
/// All that telemetry does on the loop's thread: it bins each delivery and frame, tests for drift, and hands out
/// copies.
/// </summary>
internal sealed class LoopRecorder : IEngineAttachment, ISwitchObserver
{
    private readonly Bins _latency = new();
    private readonly Bins _infidelity = new();
    private readonly Bins _frameWork = new();
    private readonly DecayBatch _unbinned = new();
    private EngineRun _run = null!;
    private MapGrid _grid = null!;
    private CellDeliveries[] _cells = [];
    private DriftMonitor _drift = null!;
    private OvertakenRequests _overtaken = null!;
    private double _infidelitySquares;
    private double _ghzFidelitySum;

    public ISwitchObserver Observer => this;

    public bool WantsHeralds => false;

    /// <summary>Called on the loop's thread once it has stopped.</summary>
    public event Action? Ended;

    public void OnStart(EngineRun run)
    {
        _run = run;
        _grid = new MapGrid(run.Scenario.Nodes.Count);
        _drift = new DriftMonitor(run.Loop.Controller);
        _overtaken = new OvertakenRequests(run.Loop.Controller);
        _cells = new CellDeliveries[_grid.Cells];
    }

    public void OnTick(in Tick tick)
    {
        if (tick.IsFrame)
        {
            _frameWork.Add(tick.Work.TotalSeconds);
            _drift.Update();
        }
    }

    public void OnDelivery(in Delivery delivery)
    {
        var swap = delivery.HandOver.Pair;
        var cell = _grid.CellOf(swap.A.Link, swap.B.Link);
        _unbinned.Add(cell, delivery.LatencyNs, delivery.Initial, delivery.Suffered);
        if (_unbinned.IsFull)
        {
            BinDeliveries();
        }
    }

    public void OnGhzDelivery(in GhzDelivery delivery) => _ghzFidelitySum += delivery.PredictedFidelity;

    public void OnRequestCreated(TrackedRequest request) => _overtaken.Add(request);

    public void OnRequestEnded(TrackedRequest request) => _overtaken.Remove(request);

    public void AddTo(Api.SwitchStatus status)
    {
        status.DriftingLinks.Add(
            status.Nodes.Where((_, link) => _drift.IsDrifting(link) && SilentSeconds(link) is null)
        );
        status.BsmDrifting = _drift.Q.IsDrifting;
    }

    public void OnEnd(RunEnding ending, TimeSpan wall) => Ended?.Invoke();

    public LoopSample Sample(Api.SwitchStatus status, DateTimeOffset time)
    {
        BinDeliveries();
        var snapshot = _run.Loop.Controller.Snapshot;
        return new LoopSample
        {
            Time = time,
            Status = status,
            Links = [.. snapshot.Links.Select(SampleOf)],
            Fusions = FusionDemand.Of(_run.Loop.Controller),
            InfidelitySquares = _infidelitySquares,
            GhzFidelitySum = _ghzFidelitySum,
            Q = _drift.Q,
            SwapsFailed = snapshot.Counters.SwapsFailed,
            Problems = [.. _run.Loop.Problems.Tallies],
            Overtaken = _overtaken.Find(status.TimeNs),
            Latency = _latency.Copy(),
            Infidelity = _infidelity.Copy(),
            FrameWork = _frameWork.Copy(),
            Cells = [.. _cells],
        };
    }

    private void BinDeliveries()
    {
        var predictions = _unbinned.Take(out var cells, out var latenciesNs);
        for (var row = 0; row < cells.Length; row++)
        {
            var (seconds, infidelity) = (latenciesNs[row] / 1e9, 1 - predictions[row].Fidelity);
            _latency.Add(seconds);
            _infidelity.Add(infidelity);
            _infidelitySquares += infidelity * infidelity;
            ref var cell = ref _cells[cells[row]];
            cell.Count++;
            cell.LatencySecondsSum += seconds;
            cell.PredictedSum += predictions[row];
        }
    }

    private LinkSample SampleOf(LinkSnapshot link, int index)
    {
        var silentSeconds = SilentSeconds(index);
        var p = _drift.P(index);
        return new LinkSample(
            link.Cells,
            link.Stored,
            link.DeadCells,
            link.Attempts,
            link.Heralds,
            p with
            {
                IsDrifting = p.IsDrifting && silentSeconds is null,
            },
            silentSeconds
        );
    }

    private double? SilentSeconds(int link) =>
        _run.Loop.Heralds?.Link(link) is { IsSilent: true } heralds
            ? heralds.SilentSlots * _run.Setup.SlotNs / 1e9
            : null;
}
