using System.Runtime;
using QSwitch.Files;
using QSwitch.Server;

namespace QSwitch.Cli;

/// <summary>
/// Runs a switch of its own until the code of a frame is compiled. A fast switch would otherwise fall a million
/// pairs behind in its first seconds, and be late for as long as it took to catch up.
/// </summary>
internal static class Rehearsal
{
    private const double FastLinkPairsPerSecond = 200_000;
    private const int FewestLooks = 4;
    private const int MostLooks = 32;

    private static readonly TimeSpan Look = TimeSpan.FromMilliseconds(250);

    /// <summary>Does nothing for a switch that is slow, or whose frames are too short for real time. It touches none of the scenario's devices.</summary>
    public static async Task RunAsync(Scenario scenario, Terminal terminal, CancellationToken interruption)
    {
        var settings = scenario.Controller;
        var linkPairsPerSecond = scenario.Physics.Links.Sum(link => link.HeraldRate) * 1e9 / settings.SlotNs;
        if (settings.FrameNs < ServiceLimits.ShortestRealTimeFrameNs || linkPairsPerSecond < FastLinkPairsPerSecond)
        {
            return;
        }

        terminal.Log.WriteLine("Warming up for a fast switch, which takes a few seconds.");
        string[] scheduler = [$"scheduler.protocol={Setting.NameOf(settings.Protocol)}", $"scheduler.when_full={Setting.NameOf(settings.WhenFull)}"];
        var standIn = Scenario.Load(null, ["switch.slot=10us", "switch.frame=100", "memory.cells=2000", "workload.rate=0.12", .. scheduler]);
        using var rig = Rig.Connect(standIn, HardwareChoice.Loopback);
        await using var engine = new SwitchEngine(standIn, rig, new EngineOptions { Attachments = [new LoopRecorder()] }).Start();
        for (var (looks, isCompiling) = (0, true); looks < (isCompiling ? MostLooks : FewestLooks) && !interruption.IsCancellationRequested; looks++)
        {
            var before = JitInfo.GetCompilationTime();
            await Task.Delay(Look, interruption).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            isCompiling = JitInfo.GetCompilationTime() - before > Look / 10;
        }
    }
}
