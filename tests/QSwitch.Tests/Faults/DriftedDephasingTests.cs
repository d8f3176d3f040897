using QSwitch.Emulator;

namespace QSwitch.Tests;

public class DriftedDephasingTests
{
    // The round begins at slot 5 and ends at slot 30, and the pair is used at slot 50.
    [Theory]
    [InlineData(0, 20, 0)]
    [InlineData(0, 40, 10)]
    [InlineData(10, 45, 15)]
    [InlineData(35, 45, 10)]
    public void APurifiedPairSuffersADriftOnlyAfterItsRoundHasEnded(int driftFrom, int driftUntil, int slotsSuffered)
    {
        const double RatePerNs = 1e-5;
        const long SlotNs = 1000;
        var link = new TrueLink(Scenario.Load(null, "memory.t2=none").Physics.Links[0], SlotNs);
        link.Armed.PushBack(0);
        link.TryCatch(birthSlot: 0, BellState.PhiPlus, isDark: false);
        (int Slot, Action Happen)[] events =
        [
            (driftFrom, () => (link.Drift = new DriftedDephasing(link, SlotNs)).Change(RatePerNs, driftFrom)),
            (5, () => link.SetPurified(0, new PairState(default, new(Correlations.Werner(1))), endSlot: 30)),
            (driftUntil, () => link.Drift!.Change(0, driftUntil)),
        ];
        foreach (var (_, happen) in events.OrderBy(next => next.Slot))
        {
            happen();
        }

        Assert.Equal(RatePerNs * SlotNs * slotsSuffered, link.DecayOf(0, 50).Dephasing, precision: 12);
    }
}
