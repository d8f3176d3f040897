namespace QSwitch.Server;

/// <summary>Records an engine's frame loop, and gives the run's result at its end.</summary>
/// <param name="recorder">Null for the result alone.</param>
/// <param name="closingTime">How long the end waits for the disk; null for as long as it takes anything.</param>
internal sealed class EngineRecording(Recorder? recorder, TimeSpan? closingTime = null) : IEngineAttachment
{
    private EngineRun _run = null!;

    /// <summary>Null until the engine has stopped.</summary>
    public RunResult? Result { get; private set; }

    public void OnStart(EngineRun run)
    {
        _run = run;
        recorder?.Start(run.Scenario, run.Loop, run.Rig.Devices, run.Rig.Warnings);
    }

    public void OnEnd(RunEnding ending, TimeSpan wall)
    {
        Result = ResultBuilder.Build(_run.Scenario, _run.Loop, _run.Rig.Account(_run.Setup.RunId, ending, wall));
        using var giveUp = new CancellationTokenSource(closingTime ?? Timeout.InfiniteTimeSpan);
        recorder?.Finish(Result, giveUp.Token);
    }
}
