using QSwitch.Server;

namespace QSwitch.Tests;

public class DefaultLeadTests
{
    [Theory]
    [InlineData("live", 1, null, 3)]
    [InlineData("live", 2, null, 2)]
    [InlineData("live", 20, null, 1)]
    [InlineData("live", 1, "examples/schedulers/on_demand.py:on_demand", 4)]
    [InlineData("megahertz", 1000, null, 8)]
    public void IsTheManualsTimeRoundedUpToFrames(string example, int frame, string? scheduler, int expected)
    {
        var scenario = Scenario.Load(
            Repository.File($"examples/{example}.yaml"),
            $"switch.frame={frame}",
            $"scheduler.protocol={(scheduler is null ? "on-demand" : Repository.File(scheduler))}"
        );
        Assert.Equal(expected, Pace.SettingsFor(scenario, ClockMode.Realtime).Lead);
    }
}
