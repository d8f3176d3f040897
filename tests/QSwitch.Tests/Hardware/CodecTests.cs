using Google.Protobuf;
using QSwitch.Hardware;
using Wire = QSwitch.Contracts.Hardware.V1;

namespace QSwitch.Tests;

public class CodecTests
{
    private const long Start = 1L << 40;

    [Theory]
    [InlineData(false, 5L, false)]
    [InlineData(true, 0L, true)]
    [InlineData(true, (1L << 33) - 1, true)]
    [InlineData(true, 1L << 33, false)]
    [InlineData(true, -1L, false)]
    public void CommandsArriveAsTheyWereSent(bool mayBeDense, long age, bool isDense)
    {
        var first = new Qubit(0, 0, Start - 1);
        var last = new Qubit(Limits.Nodes - 1, Limits.CellsPerLink - 1, Start - age);
        var swap = new Swap(long.MaxValue, first, last);
        var fusion = new Fusion(7, [first, first with { Link = 1 }, last]);
        var sent = new FrameCommands(Limits.Nodes) { Frame = new Frame(3, Start, 10) };
        sent.Memory.BindBatch.Add(last);
        sent.Memory.DiscardBatch.Add(first);
        sent.Memory.HandOverBatch.Add(new HandOver(swap, BellState.PsiMinus, Limits.RunNanoseconds));
        sent.Memory.DropBatch.Add(swap with { PairId = 1 });
        sent.Memory.GhzHandOverBatch.Add(new GhzHandOver(fusion, 0b101, 12));
        sent.Memory.GhzDropBatch.Add(fusion with { StateId = 8 });
        sent.Arm(last.Link, last.Cell);
        sent.Swaps.Add(swap);
        sent.Fusions.Add(fusion);
        sent.Purifications.Add(new Purification(last, last with { Cell = 1 }, PurificationCheck.Y));

        var received = new FrameCommands(Limits.Nodes);
        foreach (var role in DeviceRoles.All)
        {
            var message = Wire.FrameCommands.Parser.ParseFrom(
                CommandCodec.Encode(role, sent, mayBeDense ? new DenseBuffer() : null).ToByteArray()
            );
            Assert.True(role is DeviceRole.Source or DeviceRole.Detector || isDense == (message.Dense is not null));
            CommandCodec.Decode(role, message, received);
        }

        Assert.Equal(Rows(sent), Rows(received));
    }

    [Fact]
    public void DenseWordsAreThoseOfTheContract()
    {
        var commands = new FrameCommands(4) { Frame = new Frame(0, 100, 10) };
        commands.Memory.BindBatch.Add(new Qubit(Link: 3, Cell: 5, BirthSlot: 98));
        var dense = CommandCodec.Encode(DeviceRole.Memory, commands, new DenseBuffer()).Dense;
        Assert.Equal("0500300001000000", Convert.ToHexString(dense.Binds.Span));

        var reports = new FrameReports(4);
        reports.Detector.AddHerald(new Herald(Link: 3, BellState.PhiMinus, Slot: 109));
        var report = ReportCodec.Encode(DeviceRole.Detector, commands.Frame, reports, mayBeDense: true);
        Assert.Equal("0E20000000000000", Convert.ToHexString(report.Dense.Heralds.Span));

        dense.Binds = ByteString.CopyFrom(1, 2, 3);
        Assert.Throws<ContractException>(() => DenseCodec.Decode(DeviceRole.Memory, dense, commands));
    }

    [Fact]
    public void ADescriptionKeepsWhatIsSetAndWhatIsNot()
    {
        var link = new LinkDescription(1)
        {
            Cells = 2,
            ResetNs = 0,
            T2Ns = double.PositiveInfinity,
        };
        var unit = new BsmCalibration
        {
            Q = 0.5,
            DurationNs = 30_000,
            Units = 2,
            FusionQ = 0.25,
        };
        var noise = new PurificationCalibration { GateError = 0.02, ReadoutError = 0.01 };
        var message = DescriptionCodec.Encode(
            new DeviceDescription("Unit")
            {
                Links = [link],
                Bsm = unit,
                Purification = noise,
                LargestFusion = 4,
                DeadTimeNs = 9,
            }
        );
        Assert.Equal(
            (30_000, false, true),
            (message.Bsm.DurationNs, message.Bsm.HasReadoutError, message.Links[0].HasResetNs)
        );

        var read = DescriptionCodec.Decode(message);
        Assert.Equal(link, Assert.Single(read.Links));
        Assert.Equal(unit, read.Bsm! with { Pairs = unit.Pairs });
        Assert.Equal((noise, 4, 9), (read.Purification, read.LargestFusion, read.DeadTimeNs));

        message.Bsm.Units = uint.MaxValue;
        Assert.Contains("bsm.units", Assert.Throws<ContractException>(() => DescriptionCodec.Decode(message)).Message);
    }

    private static object[] Rows(FrameCommands commands) =>
        [
            commands.Frame,
            commands.NewlyArmed,
            commands.Memory.Binds.ToArray(),
            commands.Memory.Discards.ToArray(),
            commands.Memory.HandOvers.ToArray(),
            commands.Memory.Drops.ToArray(),
            commands.Memory.GhzHandOvers.ToArray(),
            commands.Memory.GhzDrops.ToArray(),
            commands.Memory.ArmBatch.Items.ToArray(),
            commands.Swaps.Items.ToArray(),
            commands.Fusions.Items.ToArray(),
            commands.Purifications.Items.ToArray(),
        ];
}
