using System.Runtime;
using QSwitch.Files;
using QSwitch.Server;

namespace QSwitch.Cli;

/// <summary>
/// Runs a switch of its own until the code of a frame is compiled. Any switch would otherwise miss its first half
/// second of frames, and a fast one would fall a million pairs behind.
/// </summary>
internal static class JitWarmUp
{
    private const long LongFrameNs = 100_000_000;

    private static readonly TimeSpan CheckInterval = TimeSpan.FromMilliseconds(250);

    /// <summary>
    /// Does nothing where the frames are long, or too short for real time. It touches none of the scenario's devices.
    /// </summary>
    public static async Task RunAsync(Scenario scenario, Terminal terminal, CancellationToken interruption)
    {
        if (scenario.Controller.FrameNs is < ServiceLimits.ShortestRealTimeFrameNs or >= LongFrameNs)
        {
            return;
        }

        var isFast = Pace.IsFast(scenario);
        if (isFast)
        {
            terminal.Log.WriteLine("Warming up for a fast switch, which takes a few seconds.");
        }

        await RunUntilCompiledAsync(StandInFor(scenario), isFast ? (4, 32) : (1, 3), interruption);

        // What has lived so far would otherwise move through the generations in the run's first collections, for
        // several milliseconds each.
        GC.Collect();
        GC.Collect();
    }

    private static Scenario StandInFor(Scenario scenario)
    {
        var protocol = scenario.Scheduler is null ? scenario.Controller.Protocol : ProtocolRegistry.Default;
        return Scenario.Load(
            null,
            "switch.slot=5us",
            "switch.frame=200",
            "memory.cells=4000",
            "workload.rate=0.12",
            $"scheduler.protocol={protocol.Name}",
            $"scheduler.when_full={Setting.NameOf(scenario.Controller.WhenFull)}"
        );
    }

    private static async Task RunUntilCompiledAsync(
        Scenario standIn,
        (int Minimum, int Maximum) checks,
        CancellationToken interruption
    )
    {
        var recorder = new LoopRecorder();
        await using var service = await SwitchService.CreateAsync(
            standIn,
            new ServiceOptions { Engine = new EngineOptions { Attachments = [recorder] } }
        );
        var sampler = new Sampler(service.Engine.Start(), recorder, TimeProvider.System);
        var isCompiling = true;
        for (
            var done = 0;
            done < (isCompiling ? checks.Maximum : checks.Minimum) && !interruption.IsCancellationRequested;
            done++
        )
        {
            var before = JitInfo.GetCompilationTime();
            await Task.Delay(CheckInterval, interruption).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);

            // Telemetry takes its samples on the loop's thread.
            await ((Task)sampler.TakeAsync()).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            isCompiling = JitInfo.GetCompilationTime() - before > CheckInterval / 10;
        }
    }
}
