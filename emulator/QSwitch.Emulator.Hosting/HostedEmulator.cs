namespace QSwitch.Emulator.Hosting;

/// <summary>
/// An emulator behind the hardware contract, with its faults, end nodes and truth. Any thread may call it while it
/// runs.
/// </summary>
internal sealed class HostedEmulator : IDisposable
{
    private readonly FaultyEmulator _emulator;
    private readonly DeviceHost _host;
    private readonly FaultyTransport _transport;

    /// <param name="rules">The switch.</param>
    /// <param name="faults">The faults of every run.</param>
    /// <param name="time">The wall clock, on which a freeze, a restart and a late report last.</param>
    public HostedEmulator(FaultRules rules, IReadOnlyList<Fault> faults, TimeProvider time)
    {
        _emulator = new FaultyEmulator(rules, faults, (fault, frame) => _transport!.Strike(fault, frame));
        _host = new DeviceHost(_emulator.Devices)
        {
            BsmKeepsDeviceTime = true,
            AfterReports = () => Sound.State!.Fidelity.UseSpareTime(),
        };
        _transport = new FaultyTransport(_host, time);
    }

    public IDeviceTransport Transport => _transport;

    /// <summary>Schedules a fault. Without a time, it begins with the next frame that the emulator runs.</summary>
    /// <exception cref="BadInputException">The fault does not fit the switch, or a limit is reached.</exception>
    public void Inject(Fault fault) => BetweenFrames(() => _emulator.Inject(fault));

    /// <summary>
    /// Ends every fault that lasts, and drops this run's faults that are still to come. Dead cells stay dead.
    /// </summary>
    public void ClearFaults()
    {
        BetweenFrames(_emulator.Clear);
        _transport.Clear();
    }

    /// <summary>The faults of a run, or of the latest if none is named. Null if that run is not the latest.</summary>
    public FaultHistory? FaultsOf(string? runId = null) => _host.BetweenFrames(() => _emulator.HistoryOf(runId));

    /// <inheritdoc cref="EndNodes.Measure(IReadOnlyList{Measurement})"/>
    public int[] Measure(params IReadOnlyList<Measurement> measurements) =>
        _host.BetweenFrames(() => Nodes().Measure(measurements));

    /// <inheritdoc cref="EndNodes.TruthOf"/>
    public TruePair? TruthOf(long pairId, long? timeNs = null) =>
        _host.BetweenFrames(() => Nodes().TruthOf(pairId, timeNs));

    /// <inheritdoc cref="EndNodes.GhzTruthOf"/>
    public TrueGhz? GhzTruthOf(long stateId, long? timeNs = null) =>
        _host.BetweenFrames(() => Nodes().GhzTruthOf(stateId, timeNs));

    /// <summary>The devices without their faults. Use it only before a run opens.</summary>
    public SwitchEmulator Sound => _emulator.Sound;

    /// <inheritdoc cref="SwitchEmulator.FidelityOf"/>
    public TrueFidelity? FidelityOf(string runId) => _host.BetweenFrames(() => _emulator.Sound.FidelityOf(runId));

    public void Dispose()
    {
        _host.Dispose();
        _transport.Clear();
    }

    private EndNodes Nodes() =>
        _emulator.Nodes ?? throw new MeasurementException(MeasurementRefusal.NoTrueState, "No run has opened yet.");

    private void BetweenFrames(Action change) =>
        _host.BetweenFrames(() =>
        {
            change();
            return true;
        });
}
