using QSwitch.Testing;

namespace QSwitch.Tests.UserSchedulers;

/// <summary>The schedulers are classes of this assembly, which is loaded again as a user's file.</summary>
public sealed class AssemblySchedulerTests
{
    private const string Short = "run.slots=300";

    private static readonly string File = typeof(AssemblySchedulerTests).Assembly.Location;

    [Fact]
    public void AClassIsBuiltWithItsOptionsAndNamedWithItsHash()
    {
        var everyFrame = Runs.Run(Short, Named<Unreliable>());
        var seldom = Runs.Run(Short, Named<Unreliable>(), "scheduler.options.every_slots=4");

        Assert.Equal(Runs.Run(Short).Digest, everyFrame.Digest);
        Assert.True(seldom.LatencyUs.Mean > everyFrame.LatencyUs.Mean + 1);
        Assert.Equal(
            Convert.ToHexStringLower(System.Security.Cryptography.SHA256.HashData(System.IO.File.ReadAllBytes(File))),
            seldom.Scheduler!.Sha256
        );
    }

    [Theory]
    [InlineData("scheduler.options.evry=4", "no parameter or property for the option evry")]
    [InlineData("scheduler.options.every_slots=often", "the option every_slots")]
    public void AWrongOptionIsRefusedByName(string option, string cause) =>
        Assert.Contains(
            cause,
            Assert.Throws<BadInputException>(() => Runs.Run(Short, Named<Unreliable>(), option)).Message
        );

    [Theory]
    [InlineData(7)]
    // By then the runtime has optimised the call.
    [InlineData(900_000)]
    public async Task AnExceptionEndsARunWithItsSlotAndTheUsersOwnLines(int slot)
    {
        var run = await QSwitchCli.RunAsync(
            "run",
            "--set",
            Named<Unreliable>(),
            "--set",
            $"scheduler.options.throw_at={slot}",
            "--set",
            "run.slots=1000000"
        );

        Assert.Equal(1, run.ExitCode);
        Assert.Contains($"At slot {slot}", run.Log);
        Assert.Contains("Unreliable.Choose", run.Log);
        Assert.DoesNotContain("at QSwitch.Core", run.Log);
    }

    [Fact]
    public async Task InAServiceOnDemandDecidesTheFrameOfAnException()
    {
        await using var plain = await TestSwitch.StartAsync();
        await using var own = await TestSwitch.StartAsync(
            Named<Unreliable>(),
            "scheduler.options.throw_at=7",
            "scheduler.deadline=none"
        );

        var (expected, pairs) = (await plain.GetPairsAsync("1", "2", 20), await own.GetPairsAsync("1", "2", 20));

        Assert.Equal(expected.Select(pair => pair.TimeNs), pairs.Select(pair => pair.TimeNs));
        var status = await own.GetStatusAsync();
        Assert.Equal((1, status.Frames), (status.Scheduler.MissedDeadlines, status.Scheduler.Deadlines));
        Assert.Contains("a bad frame", status.Scheduler.LastError);
        Assert.DoesNotContain(Path.GetDirectoryName(File)!, status.ToString());
        Assert.Equal(1, (await own.StopAsync()).Scheduler!.MissedDeadlines);
    }

    private static string Named<T>() => $"scheduler.protocol='{File}:{typeof(T).FullName}'";

    private sealed class Unreliable(int everySlots = 1) : IProtocol
    {
        public long ThrowAt { get; set; } = -1;

        public void Choose(SwitchView view)
        {
            if (view.Slot == ThrowAt)
            {
                throw new InvalidOperationException("a bad frame");
            }

            if (view.Slot % everySlots == 0)
            {
                view.ServeOnDemand();
            }
        }
    }
}
