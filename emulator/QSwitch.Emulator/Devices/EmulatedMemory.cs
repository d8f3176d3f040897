using System.Runtime.CompilerServices;

namespace QSwitch.Emulator;

/// <summary>The SiV memory. It refuses any command whose name does not match what a cell really holds.</summary>
internal sealed class EmulatedMemory(SwitchEmulator emulator) : IMemory
{
    private TrueState _state = null!;

    public DeviceDescription Describe() => emulator.Describe("Emulated SiV memory", (link, index) => new LinkDescription(index)
    {
        Cells = link.Cells,
        T2Ns = link.T2Ns,
        T1Ns = link.T1Ns,
        NodeT2Ns = link.NodeT2Ns,
        NodeT1Ns = link.NodeT1Ns,
    });

    public void Open(RunSetup run) => _state = emulator.Open(run);

    public void Update(in Frame frame, MemoryCommands commands, MemoryReport report)
    {
        var state = _state;
        if (!state.IsComplete)
        {
            return;
        }

        foreach (ref readonly var qubit in commands.Binds)
        {
            if (!state.TryChange(qubit, CellUse.Heralded, CellUse.Bound))
            {
                Refuse(report, "bind", qubit, "no such herald landed in that cell");
            }
        }

        foreach (ref readonly var qubit in commands.Discards)
        {
            if (!state.TryChange(qubit, CellUse.Bound, CellUse.Empty))
            {
                Refuse(report, "discard", qubit, "the cell is empty or has been reused");
            }
        }

        foreach (ref readonly var handOver in commands.HandOvers)
        {
            HandOver(handOver, report);
        }

        foreach (ref readonly var swap in commands.Drops)
        {
            if (Unsafe.IsNullRef(ref state.Finished.Find(swap.PairId)))
            {
                Refuse(report, "drop", swap, "there is no such finished pair");
            }

            state.Finished.Remove(swap.PairId);
        }
    }

    public void Arm(in Frame frame, ReadOnlySpan<MemoryCell> cells, MemoryReport report)
    {
        var state = _state;
        foreach (var cell in cells)
        {
            if (!state.HasCell(cell.Link, cell.Cell))
            {
                Refuse(report, "arm", cell, "there is no such cell");
            }
            else if (state.IsComplete)
            {
                var link = state.Links[cell.Link];
                ref var use = ref link.Cells[cell.Cell].Use;
                if (use == CellUse.Empty)
                {
                    use = CellUse.Armed;
                    link.Armed.PushBack(cell.Cell);
                }
                else
                {
                    Refuse(report, "arm", cell, "it is not empty");
                }
            }
        }
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private static void Refuse<T>(MemoryReport report, string command, T subject, string reason) =>
        report.AddProblem(new DeviceProblem(ProblemKind.Refused, $"Cannot {command} {subject}: {reason}."));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void HandOver(in HandOver handOver, MemoryReport report)
    {
        ref var pair = ref _state.Finished.Find(handOver.Pair.PairId);
        if (Unsafe.IsNullRef(ref pair) || pair.Swap != handOver.Pair || handOver.TimeNs < pair.SwapNs)
        {
            Refuse(report, "hand over", handOver.Pair, "there was no such finished pair at that time");
            return;
        }

        _state.Fidelity.Add(handOver, _state.StateAt(pair, handOver.TimeNs));
        _state.Finished.Remove(handOver.Pair.PairId);
    }
}
