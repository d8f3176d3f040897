namespace QSwitch.Server;

/// <summary>Records an engine's frame loop, and gives the run's result at its end.</summary>
/// <param name="recorder">Null for the result alone.</param>
/// <param name="closingTime">
/// How long the end waits for the emulator's truth, and then for the disk; null for as long as they take.
/// </param>
internal sealed class EngineRecording(Recorder? recorder, TimeSpan? closingTime = null) : IEngineAttachment
{
    private const string NoTruth =
        "The emulator did not answer in time at the end, so the true fidelity and the faults are missing.";

    private EngineRun _run = null!;

    /// <summary>Null until the engine has stopped.</summary>
    public RunResult? Result { get; private set; }

    public void OnStart(EngineRun run)
    {
        _run = run;
        recorder?.Start(run.Scenario, run.Loop, run.Rig.Devices, run.Rig.Warnings, isService: true);
    }

    public void OnEnd(RunEnding ending, TimeSpan wall)
    {
        // An emulator that has frozen would hold up the end for as long as it is asked for its truth.
        var (rig, patience) = (_run.Rig, closingTime ?? Timeout.InfiniteTimeSpan);
        var account = OwnThread.Run(() => rig.Account(_run.Setup.RunId, ending, wall));
        Result = ResultBuilder.Build(
            _run.Scenario,
            _run.Loop,
            account.Wait(patience)
                ? account.Result
                : new RunAccount(ending, wall, rig.Devices, [.. rig.Warnings, NoTruth], null)
        );
        Result = Result with { Scheduler = _run.Scheduler?.Result };
        using var giveUp = new CancellationTokenSource(patience);
        recorder?.Finish(Result, giveUp.Token);
    }
}
