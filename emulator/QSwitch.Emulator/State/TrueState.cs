using System.Runtime.CompilerServices;

namespace QSwitch.Emulator;

/// <summary>The quantum state of one run, which the four emulated devices share.</summary>
internal sealed class TrueState(Calibration physics, RunSetup run, FidelityStatistics fidelity)
{
    public readonly TrueLink[] Links = [.. physics.Links.Select(link => new TrueLink(link))];
    public readonly FinishedPairs Finished = new((int)Math.Min(int.MaxValue, (run.Lead + 2L) * run.FrameSlots * run.LinkCount));
    public readonly FidelityStatistics Fidelity = fidelity;
    public readonly long SlotNs = run.SlotNs;

    /// <summary>
    /// Whether the emulator plays every role on every link. If not, it cannot know what the cells hold: it then trusts
    /// the controller's names, and has no true fidelity.
    /// </summary>
    public readonly bool IsComplete = DeviceRoles.All.All(role => run.LinksOf(role).Count == run.LinkCount);

    /// <summary>Whether the emulated source fired in the frame that is running.</summary>
    public bool HasFired { get; set; }

    /// <summary>Whether a cell of that name is in this use, with that very pair.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool Holds(in Qubit qubit, CellUse use)
    {
        if (!HasCell(qubit.Link, qubit.Cell))
        {
            return false;
        }

        ref var cell = ref Links[qubit.Link].Cells[qubit.Cell];
        return cell.Use == use & cell.BirthSlot == qubit.BirthSlot;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool HasCell(int link, int cell) => (uint)link < (uint)Links.Length && (uint)cell < (uint)Links[link].Cells.Length;

    /// <summary>Moves a named pair's cell from one use to another. Returns false, and changes nothing, for a stale name.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool TryChange(in Qubit qubit, CellUse from, CellUse to)
    {
        var holds = Holds(qubit, from);
        if (holds)
        {
            Links[qubit.Link].Cells[qubit.Cell].Use = to;
        }

        return holds;
    }

    /// <summary>A finished pair's state after its two nodes have held it until some time.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public PairState StateAt(in FinishedPair pair, long timeNs) =>
        pair.State.Idled(timeNs - pair.SwapNs, Links[pair.Swap.A.Link].NodeDecay + Links[pair.Swap.B.Link].NodeDecay);
}
