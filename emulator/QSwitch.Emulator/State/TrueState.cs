using System.Runtime.CompilerServices;

namespace QSwitch.Emulator;

/// <summary>The nodes' qubits after a fusion.</summary>
/// <param name="Fusion">Its name.</param>
/// <param name="Parts">Each node's triple at the fusion's end.</param>
/// <param name="Corrections">The right ones.</param>
/// <param name="EndNs">The fusion's end.</param>
internal sealed record TrueGhzState(Fusion Fusion, DecayingPair[] Parts, byte Corrections, long EndNs);

/// <summary>The quantum state of one run, which the four emulated devices share.</summary>
internal sealed class TrueState(Calibration physics, RunSetup run, FidelityStatistics fidelity)
{
    public readonly TrueLink[] Links = [.. physics.Links.Select(link => new TrueLink(link, run.SlotNs))];
    public readonly FinishedPairs Finished = new();
    public readonly Dictionary<long, TrueGhzState> GhzStates = [];
    public readonly FidelityStatistics Fidelity = fidelity;
    public readonly long SlotNs = run.SlotNs;

    /// <summary>
    /// Whether the emulator plays every role on every link. If not, it cannot know what the cells hold: it then trusts
    /// the controller's names, and has no true fidelity.
    /// </summary>
    public readonly bool IsComplete = DeviceRoles.All.All(role => run.LinksOf(role).Count == run.LinkCount);

    /// <summary>Whether the emulated source fired in the frame that is running.</summary>
    public bool HasFired { get; set; }

    /// <summary>A null reference if there is no such cell.</summary>
    public ref TrueCell CellAt(int link, int cell)
    {
        var links = Links;
        if ((uint)link < (uint)links.Length && links[link].Cells is var cells && (uint)cell < (uint)cells.Length)
        {
            return ref cells[cell];
        }

        return ref Unsafe.NullRef<TrueCell>();
    }

    /// <summary>Whether a cell of that name is in this use, with that very pair.</summary>
    public bool Holds(in Qubit qubit, CellUse use) => Holds(ref CellAt(qubit.Link, qubit.Cell), qubit, use);

    /// <summary>Takes note of a heralded pair's name. Returns false, and changes nothing, for a wrong name.</summary>
    public bool TryBind(in Qubit qubit)
    {
        ref var cell = ref CellAt(qubit.Link, qubit.Cell);
        if (!Holds(ref cell, qubit, CellUse.Heralded))
        {
            return false;
        }

        cell.Use = CellUse.Bound;
        return true;
    }

    /// <summary>Empties a named pair's cell at a slot. Returns false, and changes nothing, for a stale name.</summary>
    public bool TryEmpty(in Qubit qubit, long slot)
    {
        var holds = Holds(qubit, CellUse.Bound);
        if (holds)
        {
            Links[qubit.Link].Empty(qubit.Cell, slot);
        }

        return holds;
    }

    /// <summary>The decay of a finished pair's two qubits at their nodes, per nanosecond.</summary>
    public Decay NodeDecayOf(in Swap swap) => Links[swap.A.Link].NodeDecay + Links[swap.B.Link].NodeDecay;

    /// <summary>What a finished pair has suffered once its two nodes have held it until some time.</summary>
    public Decay DecayAt(in FinishedPair pair, long timeNs) =>
        pair.Suffered + NodeDecayOf(pair.Swap) * (timeNs - pair.SwapNs);

    public PairState StateAt(in FinishedPair pair, long timeNs) =>
        new(pair.BellState, new DecayingPair(pair.Initial, DecayAt(pair, timeNs)));

    /// <summary>
    /// A GHZ state's fidelity at some time, once the nodes have applied the corrections that they were told.
    /// </summary>
    public double FidelityAt(TrueGhzState state, byte corrections, long timeNs)
    {
        Span<Correlations> parts = stackalloc Correlations[state.Parts.Length];
        for (var place = 0; place < parts.Length; place++)
        {
            var isWrong = ((corrections ^ state.Corrections) >> place & 1) != 0;
            var error = place == 0 ? BellState.PhiMinus : BellState.PsiPlus;
            var decay = Links[state.Fusion.Qubits[place].Link].NodeDecay * (timeNs - state.EndNs);
            parts[place] = state.Parts[place].After(decay).Now.Relabelled(isWrong ? error : BellState.PhiPlus);
        }

        return GhzFormulas.Fidelity(parts);
    }

    private static bool Holds(ref TrueCell cell, in Qubit qubit, CellUse use) =>
        !Unsafe.IsNullRef(ref cell) && cell.Use == use && cell.BirthSlot == qubit.BirthSlot;
}
