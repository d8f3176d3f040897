using System.Collections.Concurrent;
using System.Diagnostics;
using System.Globalization;
using QSwitch.Emulator;

namespace QSwitch.Tests;

public class SimulationTests(ITestOutputHelper output)
{
    private const string Variable = "QSWITCH_SEEDS";
    private const int MostFailuresShown = 5;

    [Fact]
    public void EverySeedKeepsTheRules()
    {
        var asked = Environment.GetEnvironmentVariable(Variable);
        var (first, last) = ParseSeeds(string.IsNullOrEmpty(asked) ? "1-300" : asked);
        var (failures, totals, watch) = (
            new ConcurrentDictionary<int, string>(),
            new ConcurrentDictionary<string, long>(),
            Stopwatch.StartNew()
        );
        Parallel.For(
            first,
            last + 1,
            new ParallelOptions
            {
                CancellationToken = Runs.Token,
                MaxDegreeOfParallelism = asked is null ? 1 : Environment.ProcessorCount,
            },
            (seed, loop) =>
            {
                var story = new Story(seed);
                try
                {
                    foreach (var (name, count) in Simulation.Run(story))
                    {
                        totals.AddOrUpdate(name, count, (_, sum) => sum + count);
                    }
                }
                catch (Exception error)
                {
                    failures[seed] =
                        $"Seed {seed}: {(error is BrokenRuleException ? error.Message : error)}\n"
                        + $"Repeat it with: dotnet test tests/QSwitch.Tests --filter EverySeed -e "
                        + $"{Variable}={seed}\n{story.Settings}";
                    if (failures.Count >= MostFailuresShown)
                    {
                        loop.Break();
                    }
                }
            }
        );

        Assert.True(
            failures.IsEmpty,
            string.Join("\n", failures.OrderBy(failure => failure.Key).Select(failure => failure.Value))
        );
        output.WriteLine($"Seeds {first} to {last} passed in {watch.Elapsed.TotalSeconds:0.0} s.");
        output.WriteLine(
            string.Join(
                ", ",
                totals.OrderBy(total => total.Key, StringComparer.Ordinal).Select(total => $"{total.Key} {total.Value}")
            )
        );
        if (last - first >= 299)
        {
            string[] expected =
            [
                .. Enum.GetNames<FaultKind>(),
                "deliveries",
                "GHZ deliveries",
                "purification rounds",
                "slow swaps",
                "write-offs",
                "reconnections",
                "cancelled",
                "expired",
                "rejected",
                "skipped frames",
            ];
            Assert.All(expected, name => Assert.True(totals.GetValueOrDefault(name) > 0, $"No seed had any {name}."));
        }
    }

    // In each, links with few cells refill in different frames, while a cutoff keeps the virtual requests coming.
    [Theory]
    [InlineData(103_829)]
    [InlineData(119_239)]
    [InlineData(236_898)]
    [InlineData(281_981)]
    public void VirtualRequestsStarveNoRealOne(int seed)
    {
        var story = new Story(seed, isPaperSwitch: true);
        Assert.Contains("protocol: virtual-requests", story.Settings);
        Assert.Contains(Simulation.Run(story), total => total is ("deliveries", > 0));
    }

    // In the first, a priority waits on links whose dead cells leave too few for the protocol. In the second, two
    // links replace their stale pairs out of step. In the others, a drift of T2 ends during a purification round.
    [Theory]
    [InlineData(518_294)]
    [InlineData(845_692)]
    [InlineData(546_540)]
    [InlineData(547_368)]
    [InlineData(579_482)]
    public void ARareStoryKeepsTheRules(int seed) =>
        Assert.Contains(Simulation.Run(new Story(seed)), total => total is ("deliveries", > 0));

    [Fact]
    public void ASeedRepeatsExactly()
    {
        for (var seed = 1; seed <= 20; seed++)
        {
            Assert.Equal(Simulation.Run(new Story(seed)), Simulation.Run(new Story(seed)));
        }
    }

    private static (int First, int Last) ParseSeeds(string text)
    {
        var ends = text.Split('-')
            .Select(end => int.TryParse(end, CultureInfo.InvariantCulture, out var seed) ? seed : -1)
            .ToArray();
        Assert.True(
            ends.Length <= 2 && ends[0] >= 0 && ends[0] <= ends[^1],
            $"{Variable} must be one seed, or a range such as 1-10000."
        );
        return (ends[0], ends[^1]);
    }
}
