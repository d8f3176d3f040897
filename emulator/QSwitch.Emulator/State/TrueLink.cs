namespace QSwitch.Emulator;

internal enum CellUse : byte
{
    Empty,
    Armed,

    /// <summary>It holds a link pair that the controller has not yet named.</summary>
    Heralded,
    Bound,
}

internal struct TrueCell
{
    public long BirthSlot;

    /// <summary>Before this slot an operation or a reset still holds it.</summary>
    public long FreeSlot;

    public CellUse Use;
    public BellState BellState;

    /// <summary>A dark count heralded it, so it shares nothing with the node.</summary>
    public bool IsDark;

    public bool IsPurified;

    /// <summary>The birth of its pair, or the end of that pair's last round.</summary>
    public readonly long IdleSinceSlot => IsPurified ? FreeSlot : BirthSlot;
}

/// <summary>What one link's cells really hold.</summary>
internal sealed class TrueLink(LinkCalibration physics, long slotNs)
{
    public readonly TrueCell[] Cells = new TrueCell[physics.Cells];
    public Deque<int> Armed = new(physics.Cells);

    private static readonly Correlations PureNoise = new(0, 0, 0);

    private readonly Correlations _atBirth = Correlations.Werner(physics.Fidelity);
    private readonly long _resetSlots = physics.ResetSlots(slotNs);
    private readonly Decay _pairDecayPerSlot =
        new Decay(1 / physics.T2Ns + 1 / physics.NodeT2Ns, 1 / physics.T1Ns + 1 / physics.NodeT1Ns) * slotNs;

    // For each cell with a purified pair, its state when the round ended. Null until there has been one.
    private (Correlations Initial, Decay Suffered)[]? _purified;

    /// <summary>Of the qubit at the node, per nanosecond.</summary>
    public Decay NodeDecay { get; } = new(1 / physics.NodeT2Ns, 1 / physics.NodeT1Ns);

    /// <summary>Null unless the link's T2 has drifted.</summary>
    public DriftedDephasing? Drift { get; set; }

    /// <summary>Puts a new link pair in the cell that was armed first. Returns false if none is armed.</summary>
    public bool TryCatch(long birthSlot, BellState bellState, bool isDark)
    {
        if (Armed.Count == 0)
        {
            return false;
        }

        ref var cell = ref Cells[Armed.PopFront()];
        cell.BirthSlot = birthSlot;
        cell.Use = CellUse.Heralded;
        cell.BellState = bellState;
        cell.IsDark = isDark;
        cell.IsPurified = false;
        return true;
    }

    /// <summary>
    /// The state of the link pair in a cell, both of whose qubits have idled since its birth or its last round.
    /// </summary>
    public PairState StateOf(int index, long slot) =>
        new(Cells[index].BellState, new DecayingPair(InitialOf(index), DecayOf(index, slot)));

    /// <summary>
    /// The first half of <see cref="StateOf"/>. A swap takes the halves, since copies of the whole are slow.
    /// </summary>
    public ref readonly Correlations InitialOf(int index)
    {
        ref var cell = ref Cells[index];
        if (cell.IsPurified)
        {
            return ref _purified![index].Initial;
        }

        return ref cell.IsDark ? ref PureNoise : ref _atBirth;
    }

    public Decay DecayOf(int index, long slot)
    {
        ref var cell = ref Cells[index];
        var decay = _pairDecayPerSlot * (slot - cell.IdleSinceSlot);
        if (cell.IsPurified)
        {
            decay += _purified![index].Suffered;
        }

        if (Drift is not null)
        {
            decay += new Decay(Drift.Until(slot, index), 0);
        }

        return decay;
    }

    /// <summary>Empties a cell that is measured or discarded at a slot. Its reset begins then.</summary>
    public void Empty(int index, long slot)
    {
        Cells[index].Use = CellUse.Empty;
        Cells[index].FreeSlot = slot + _resetSlots;
    }

    /// <summary>Gives a cell the pair that a round leaves in it at its end.</summary>
    public void SetPurified(int index, in PairState state, long endSlot)
    {
        ref var cell = ref Cells[index];
        _purified ??= new (Correlations, Decay)[Cells.Length];
        _purified[index] = (state.Pair.Initial, state.Pair.Suffered);
        cell.BellState = state.BellState;
        cell.IsPurified = true;
        cell.FreeSlot = endSlot;
        Drift?.Restart(index);
    }
}
