using System.Runtime.CompilerServices;

namespace QSwitch.Emulator;

/// <summary>The SiV memory. It refuses any command whose name does not match what a cell really holds.</summary>
internal sealed class EmulatedMemory(SwitchEmulator emulator) : IMemory
{
    private TrueState _state = null!;

    public DeviceDescription Describe() => emulator.Describe("Emulated SiV memory", DeviceRole.Memory);

    public void Open(RunSetup run) => _state = emulator.Open(run);

    public void Update(in Frame frame, MemoryCommands commands, MemoryReport report)
    {
        if (!_state.IsComplete)
        {
            return;
        }

        Bind(commands.Binds, report);
        Discard(commands.Discards, frame.StartSlot, report);
        HandOver(commands.HandOvers, report);
        Drop(commands.Drops, report);
        if (commands.GhzHandOvers.Length + commands.GhzDrops.Length > 0)
        {
            ReleaseGhzStates(commands, report);
        }
    }

    public void Arm(in Frame frame, ReadOnlySpan<MemoryCell> cells, MemoryReport report)
    {
        var state = _state;
        foreach (ref readonly var name in cells)
        {
            ref var cell = ref state.CellAt(name.Link, name.Cell);
            if (Unsafe.IsNullRef(ref cell) || cell.Use != CellUse.Empty)
            {
                Refuse(report, "arm", name, "there is no such empty cell");
            }
            else if (cell.FreeSlot > frame.StartSlot && frame.Slots > 0)
            {
                Refuse(report, "arm", name, "an operation or a reset still holds it");
            }
            else if (state.IsComplete)
            {
                cell.Use = CellUse.Armed;
                state.Links[name.Link].Armed.PushBack(name.Cell);
            }
        }
    }

    private static void Refuse<T>(MemoryReport report, string command, in T subject, string reason) =>
        report.AddProblem(new DeviceProblem(ProblemKind.Refused, $"Cannot {command} {subject}: {reason}."));

    private void Bind(ReadOnlySpan<Qubit> qubits, MemoryReport report)
    {
        var state = _state;
        for (var row = 0; row < qubits.Length; row++)
        {
            if (row + Cache.RowsAhead < qubits.Length)
            {
                ref readonly var later = ref qubits[row + Cache.RowsAhead];
                Cache.Fetch(ref state.CellAt(later.Link, later.Cell));
            }

            ref readonly var qubit = ref qubits[row];
            if (!state.TryBind(qubit))
            {
                Refuse(report, "bind", qubit, "its cell does not hold that pair");
            }
        }
    }

    private void Discard(ReadOnlySpan<Qubit> qubits, long slot, MemoryReport report)
    {
        foreach (ref readonly var qubit in qubits)
        {
            if (!_state.TryEmpty(qubit, slot))
            {
                Refuse(report, "discard", qubit, "its cell does not hold that pair");
            }
        }
    }

    private void HandOver(ReadOnlySpan<HandOver> handOvers, MemoryReport report)
    {
        var state = _state;
        foreach (ref readonly var handOver in handOvers)
        {
            ref var pair = ref state.Finished.Find(handOver.Pair.PairId);
            if (Unsafe.IsNullRef(ref pair) || pair.Swap != handOver.Pair || handOver.TimeNs < pair.SwapNs)
            {
                Refuse(report, "hand over", handOver.Pair, "there was no such finished pair at that time");
                continue;
            }

            if (handOver.BellState != pair.BellState)
            {
                pair.Initial = pair.Initial.Relabelled(pair.BellState ^ handOver.BellState);
            }

            state.Fidelity.Add(handOver, pair.Initial, state.DecayAt(pair, handOver.TimeNs));
            state.Finished.Remove(ref pair);
        }
    }

    private void Drop(ReadOnlySpan<Swap> drops, MemoryReport report)
    {
        foreach (ref readonly var swap in drops)
        {
            ref var pair = ref _state.Finished.Find(swap.PairId);
            if (Unsafe.IsNullRef(ref pair))
            {
                Refuse(report, "drop", swap, "there is no such finished pair");
                continue;
            }

            _state.Finished.Remove(ref pair);
        }
    }

    private void ReleaseGhzStates(MemoryCommands commands, MemoryReport report)
    {
        foreach (var handOver in commands.GhzHandOvers)
        {
            var id = handOver.State.StateId;
            if (
                _state.GhzStates.TryGetValue(id, out var ghz)
                && ghz.Fusion == handOver.State
                && handOver.TimeNs >= ghz.EndNs
            )
            {
                _state.GhzStates.Remove(id);
                _state.Fidelity.Add(handOver, _state.FidelityAt(ghz, handOver.Corrections, handOver.TimeNs));
            }
            else
            {
                Refuse(report, "hand over GHZ state", id, "there was no such state at that time");
            }
        }

        foreach (var fusion in commands.GhzDrops)
        {
            if (!_state.GhzStates.Remove(fusion.StateId))
            {
                Refuse(report, "drop GHZ state", fusion.StateId, "there is no such state");
            }
        }
    }
}
