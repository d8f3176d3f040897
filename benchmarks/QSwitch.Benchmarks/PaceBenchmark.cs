using System.Globalization;
using System.Text.Json.Nodes;

namespace QSwitch.Benchmarks;

/// <summary>
/// The floor is a bare exchange over TCP each millisecond, which shows how late this computer makes any program. It is
/// not part of the project, and runs only where its source is found.
/// </summary>
internal sealed class PaceBenchmark : IBenchmark
{
    private const int WarmupSeconds = 5;
    private const int DeviceTimeSlots = 5_000_000;

    public string Name => "pace";

    public string Summary =>
        "Late frames and CPU of serve against emulate, in turn with the floor. [SECONDS=12] "
        + "[CASES=live:2,live:4,megahertz:8,megahertz:0], each EXAMPLE:LEAD, where a lead of 0 is device time. "
        + "Further arguments go to serve.";

    public async Task RunAsync(string[] arguments)
    {
        var seconds = int.Parse(arguments.ElementAtOrDefault(0) ?? "12", CultureInfo.InvariantCulture);
        var cases = (arguments.ElementAtOrDefault(1) ?? "live:2,live:4,megahertz:8,megahertz:0").Split(',');
        var folder = Directory.CreateTempSubdirectory("qswitch-pace-");
        try
        {
            var floor = await BuildFloorAsync(folder.FullName);
            Console.WriteLine($"Each figure is over {seconds} s, after the first {WarmupSeconds} s.");
            Console.WriteLine(
                "| Example | Lead | Late | Floor, late | Cores: serve + emulate | Floor, cores | Served |"
            );
            Console.WriteLine("|---|---|---|---|---|---|---|");
            foreach (var parts in cases.Select(text => text.Split(':')))
            {
                await (
                    parts[1] == "0"
                        ? CompareInDeviceTimeAsync(parts[0])
                        : ServeAsync(parts[0], parts[1], seconds, floor, [.. arguments.Skip(2)])
                );
            }
        }
        finally
        {
            folder.Delete(recursive: true);
        }
    }

    private static async Task<string?> BuildFloorAsync(string folder)
    {
        var source = Path.Combine(
            Environment.GetEnvironmentVariable("QSWITCH_SHARED") ?? "../shared",
            "pace-floor.cpp"
        );
        if (!File.Exists(source))
        {
            Console.WriteLine($"There is no {source}, so the floor is left out. QSWITCH_SHARED names its folder.");
            return null;
        }

        var program = Path.Combine(folder, "pace-floor");
        await Programs.OutputAsync("g++", "-std=c++17", "-O2", source, "-o", program);
        return program;
    }

    private static async Task ServeAsync(string example, string lead, int seconds, string? floorProgram, string[] flags)
    {
        var floor = floorProgram is null
            ? null
            : JsonNode.Parse(await Programs.OutputAsync(floorProgram, $"{seconds}"));
        using var live = await LiveService.StartAsync(example, ["--set", $"switch.lead={lead}", .. flags]);
        await live.StatusAsync();
        await Task.Delay(TimeSpan.FromSeconds(WarmupSeconds));
        var from = await live.StatusAsync();
        var serveBefore = live.Service.TotalProcessorTime;
        var emulateBefore = live.Emulator.TotalProcessorTime;
        await Task.Delay(TimeSpan.FromSeconds(seconds));
        var to = await live.StatusAsync();
        var serve = (live.Service.TotalProcessorTime - serveBefore).TotalNanoseconds / (to.TimeNs - from.TimeNs);
        var emulate = (live.Emulator.TotalProcessorTime - emulateBefore).TotalNanoseconds / (to.TimeNs - from.TimeNs);
        Console.WriteLine(
            $"| {example} | {lead} | {LiveService.LatePercent(from, to):0.00}% | "
                + $"{(double?)floor?["late"]![lead]:0.00%} "
                + $"| {serve:0.00} + {emulate:0.00} = {serve + emulate:0.00} | {(double?)floor?["cpu"]:0.00} "
                + $"| {(double)to.Requests.Delivered / to.Requests.Arrived:0.0%} |"
        );
    }

    private static async Task CompareInDeviceTimeAsync(string example)
    {
        string[] emulate = ["emulate", $"examples/{example}.yaml", "--listen", "127.0.0.1:0", "--json"];
        using var emulator = await ServerProcess.StartAsync(Programs.QSwitch, emulate);
        foreach (var lead in new[] { 0, 8 })
        {
            string[] settings = [$"run.slots={DeviceTimeSlots}", $"switch.lead={lead}"];
            var rates = await Programs.MediansAsync(
                5,
                () => Programs.SlotsPerSecondAsync(example, settings),
                () => Programs.SlotsPerSecondAsync(example, settings, emulator.Grpc)
            );
            Console.WriteLine(
                $"{example} in device time, at a lead of {lead}: {rates[0] / 1e6:0.00} million slots per second by "
                    + $"direct calls and {rates[1] / 1e6:0.00} over gRPC, a ratio of {rates[1] / rates[0]:0.00}."
            );
        }
    }
}
