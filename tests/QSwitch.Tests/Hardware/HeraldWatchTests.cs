namespace QSwitch.Tests;

public class HeraldWatchTests
{
    // With many heralds in a frame the watch reads only the last ones, which must not hide a fault.
    [Theory]
    [InlineData(3, 0, SlotFault.None)]
    [InlineData(4, 0, SlotFault.SameSlot)]
    [InlineData(2, 30_000, SlotFault.None)]
    [InlineData(3, 30_000, SlotFault.FarBehind)]
    internal void FindsAFaultInOneLinksLastHeraldsAmongMany(int faulty, int slotsBehind, SlotFault expected)
    {
        var scenario = Scenario.Load(null, "switch.nodes=3", "switch.frame=1000");
        var watch = new HeraldWatch(scenario.Controller, scenario.Physics);
        var (frame, reports) = (new Frame(100, 100_000, 1000), new FrameReports(3));
        for (var place = 0; place < 500; place++)
        {
            var slot = frame.StartSlot + place;
            reports.Detector.HeraldBatch.Add(new Herald(0, default, slot));
            reports.Detector.HeraldBatch.Add(new Herald(2, default, slot));
            if (place < 100 + faulty)
            {
                var faultySlot = slotsBehind == 0 ? frame.StartSlot + 100 : slot - slotsBehind;
                reports.Detector.HeraldBatch.Add(new Herald(1, default, place < 100 ? slot : faultySlot));
            }
        }

        watch.Add(frame, reports, new Controller(scenario.Controller, scenario.Physics).Snapshot);
        Assert.Equal(
            [SlotFault.None, expected, SlotFault.None],
            Enumerable.Range(0, 3).Select(link => watch.Link(link).Fault)
        );
        Assert.Equal(frame.StartSlot + 499, watch.Link(0).LastSlot);
    }
}
