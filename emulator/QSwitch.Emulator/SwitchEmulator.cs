namespace QSwitch.Emulator;

/// <summary>An emulated switch: four devices over one true state, which the controller never sees.</summary>
internal sealed class SwitchEmulator
{
    private readonly DeviceDescription?[] _descriptions = new DeviceDescription?[DeviceRoles.All.Count];
    private RunSetup? _run;

    public SwitchEmulator(Calibration physics)
    {
        Physics = physics;
        Devices = new DeviceSet(
            new EmulatedMemory(this),
            new EmulatedSource(this),
            new EmulatedDetector(this),
            new EmulatedBsmUnit(this)
        );
    }

    public Calibration Physics { get; }

    public DeviceSet Devices { get; }

    /// <summary>See <see cref="FidelityStatistics.OnHandOver"/>. Set it before a run opens.</summary>
    public Action<long, double>? OnHandOver { get; set; }

    /// <summary>A slot before which no herald is reported, unless more cells are armed.</summary>
    public long QuietUntilSlot => ((EmulatedDetector)Devices.Detector!).QuietUntilSlot;

    /// <summary>Null until a run has opened.</summary>
    public TrueState? State { get; private set; }

    /// <summary>
    /// The true fidelity of a run's deliveries. Null if that run is not the latest, or if any role is played elsewhere.
    /// </summary>
    public TrueFidelity? FidelityOf(string runId) =>
        _run?.RunId == runId && State!.IsComplete ? State.Fidelity.Summarise() : null;

    /// <summary>
    /// Every device calls this as it opens; the first call empties the state, and the others share it.
    /// </summary>
    public TrueState Open(RunSetup run)
    {
        if (run.LinkCount != Physics.Links.Count)
        {
            throw new BadInputException(
                $"The emulator has {Physics.Links.Count} links, and the run has {run.LinkCount}. "
                    + $"Give both the same scenario."
            );
        }

        if (Physics.Links.Max(link => link.DelaySlots(run.SlotNs)) > Limits.DelaySlots)
        {
            throw new BadInputException(
                $"The emulator's herald delay is more than {Limits.DelaySlots} of the run's slots."
            );
        }

        if (!ReferenceEquals(run, _run))
        {
            // Emptying the devices in the middle of a run does not undo its deliveries.
            var fidelity =
                run.RunId == _run?.RunId
                    ? State!.Fidelity
                    : new FidelityStatistics(Physics.Pairs, run.WarmupSlots * run.SlotNs, run.FidelityThreshold)
                    {
                        OnHandOver = OnHandOver,
                    };
            (_run, State) = (run, new TrueState(Physics, run, fidelity));
        }

        return State!;
    }

    public DeviceDescription Describe(string name, DeviceRole role) =>
        _descriptions[(int)role] ??= new(name)
        {
            IsEmulated = true,
            Links = [.. Physics.Links.Select((link, index) => CalibrationFields.Describe(role, link, index))],
        };
}
