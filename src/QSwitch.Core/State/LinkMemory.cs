using System.Runtime.CompilerServices;

namespace QSwitch.Core;

/// <summary>Where the controller keeps a link pair that is in no operation.</summary>
internal enum PairList : byte
{
    /// <summary>A protocol may use it.</summary>
    Ready,

    /// <summary>It is kept for a request of higher priority, during the choice of one frame.</summary>
    Reserved,

    /// <summary>
    /// It waits for purification. Add the rounds that it has passed, with <see cref="LinkMemory.Purifying"/>.
    /// </summary>
    Purifying,
}

/// <summary>
/// The controller's picture of one link's cells: lists of those that hold a link pair, each oldest first, and a queue
/// of those that are armed.
/// </summary>
internal sealed class LinkMemory
{
    public const int ListCount = (int)PairList.Purifying + Limits.PurificationRounds + 1;

    private const long Empty = -1;
    private const PairList InNoList = (PairList)byte.MaxValue;

    // After the link's own cells comes one for each list, which closes it into a ring.
    private readonly Cell[] _cells;
    private Deque<int> _armed;
    private ListCounts _counts;

    // For each cell with a purified pair, its state at the end of its last round. Null until there has been one.
    private (DecayingPair State, long Slot)[]? _purified;

    public LinkMemory(int link, int cells)
    {
        Link = link;
        Cells = cells;
        _cells = new Cell[cells + ListCount];
        _armed = new Deque<int>(cells);
        Reset();
    }

    public int Link { get; }

    public int Cells { get; }

    public int DeadCells { get; private set; }

    public int WorkingCells => Cells - DeadCells;

    /// <summary>The link pairs that a protocol may use.</summary>
    public int Count => _counts[(int)PairList.Ready];

    /// <summary>The link pairs in all lists.</summary>
    public int Idle { get; private set; }

    /// <summary>The link pairs that are being kept by a purification round.</summary>
    public int InRounds { get; private set; }

    /// <summary>The heralded pairs that those stand for, if their rounds succeed.</summary>
    public long WorthInRounds { get; private set; }

    public PairList NewPairsGoTo { get; set; }

    public bool HasArmedCell => _armed.Count > 0;

    public int OldestCell => Oldest(PairList.Ready);

    public int YoungestCell => Youngest(PairList.Ready);

    public long Heralds { get; private set; }

    public long Attempts { get; set; }

    public long LastHeraldSlot { get; private set; }

    public long AttemptsAtLastHerald { get; private set; }

    public static PairList Purifying(int rounds) => (PairList)((int)PairList.Purifying + rounds);

    public int CountIn(PairList list) => _counts[(int)list];

    public int Oldest(PairList list) => _cells[Cells + (int)list].Younger;

    public int Youngest(PairList list) => _cells[Cells + (int)list].Older;

    /// <summary>The next cell of the same list; <see cref="Cells"/> or more at its end.</summary>
    public int OlderThan(int cell) => _cells[cell].Older;

    public int YoungerThan(int cell) => _cells[cell].Younger;

    /// <summary>The oldest link pair of all lists. There must be one.</summary>
    public int OldestIdleCell()
    {
        var oldest = Count > 0 ? OldestCell : -1;
        for (var list = PairList.Reserved; Idle > Count && (int)list < ListCount; list++)
        {
            if (CountIn(list) > 0 && (oldest < 0 || BirthOf(Oldest(list)) < BirthOf(oldest)))
            {
                oldest = Oldest(list);
            }
        }

        return oldest;
    }

    /// <summary>The ready link pair at a place, counted from the youngest.</summary>
    public int CellAt(int place)
    {
        var isNearYoungest = place <= Count / 2;
        var cell = isNearYoungest ? YoungestCell : OldestCell;
        for (var steps = isNearYoungest ? place : Count - 1 - place; steps > 0; steps--)
        {
            cell = isNearYoungest ? _cells[cell].Older : _cells[cell].Younger;
        }

        return cell;
    }

    public long BirthOf(int cell) => _cells[cell].Birth;

    public BellState BellStateOf(int cell) => _cells[cell].BellState;

    /// <summary>The purification rounds that the cell's latest pair has passed.</summary>
    public int RoundsOf(int cell) => _cells[cell].Rounds;

    public Qubit QubitIn(int cell) => new(Link, cell, _cells[cell].Birth);

    public bool IsIdle(int cell) => _cells[cell].List != InNoList;

    public bool IsReady(int cell) => _cells[cell].List == PairList.Ready;

    public bool IsDead(int cell) => _cells[cell].IsDead;

    /// <summary>The belief about a link pair at a slot. It holds until the pair's cell is filled again.</summary>
    public DecayingPair Predict(FidelityPredictor predictor, in Qubit qubit, long slot) =>
        _cells[qubit.Cell].Rounds == 0
            ? predictor.LinkPair(Link, slot - qubit.BirthSlot)
            : predictor.Idled(Link, _purified![qubit.Cell].State, slot - _purified[qubit.Cell].Slot);

    /// <summary>Forgets every pair, armed cell and dead cell.</summary>
    public void Reset()
    {
        for (var cell = 0; cell < _cells.Length; cell++)
        {
            _cells[cell] = new Cell
            {
                Birth = Empty,
                Older = cell,
                Younger = cell,
                List = InNoList,
            };
        }

        _armed.Clear();
        _counts = default;
        Idle = DeadCells = 0;
    }

    /// <summary>Counts a pair into or out of a round, after which it will have passed so many.</summary>
    public void CountInRounds(int rounds, int change)
    {
        InRounds += change;
        WorthInRounds += change << Math.Min(rounds, Limits.PurificationRounds);
    }

    public void Arm(int cell) => _armed.PushBack(cell);

    /// <summary>Asks the <see cref="Cache"/> for the cell that a herald will soon need.</summary>
    public void FetchArmed() => Cache.Fetch(ref _cells[_armed[Cache.RowsAheadOnALink]]);

    /// <summary>Stores a new link pair in the cell that was armed first, and returns that cell.</summary>
    public int Store(in Herald herald)
    {
        var index = _armed.PopFront();
        ref var cell = ref _cells[index];
        cell.Birth = herald.Slot + 1;
        cell.BellState = herald.BellState;
        cell.Rounds = 0;
        InsertAfter(Youngest(NewPairsGoTo), index, NewPairsGoTo);
        Heralds++;
        LastHeraldSlot = herald.Slot;
        AttemptsAtLastHerald = Attempts;
        return index;
    }

    /// <summary>Takes a link pair out of its list, if it is in one. Its cell still holds it.</summary>
    public void Unlist(int index)
    {
        ref var cell = ref _cells[index];
        if (cell.List != InNoList)
        {
            _cells[cell.Older].Younger = cell.Younger;
            _cells[cell.Younger].Older = cell.Older;
            _counts[(int)cell.List]--;
            Idle--;
            cell.List = InNoList;
        }
    }

    /// <summary>Empties a cell, and returns the name of the pair that it held.</summary>
    public Qubit Take(int cell)
    {
        var qubit = QubitIn(cell);
        Unlist(cell);
        _cells[cell].Birth = Empty;
        return qubit;
    }

    /// <summary>Puts a link pair into a list, at the place of its age.</summary>
    public void Move(int cell, PairList list)
    {
        Unlist(cell);
        var end = Cells + (int)list;
        var older = CountIn(list) > 0 && BirthOf(cell) < BirthOf(Oldest(list)) ? end : Youngest(list);
        while (older != end && BirthOf(older) > BirthOf(cell))
        {
            older = OlderThan(older);
        }

        InsertAfter(older, cell, list);
    }

    /// <summary>Makes every pair of a list ready.</summary>
    public void Release(PairList list)
    {
        while (CountIn(list) > 0)
        {
            Move(Oldest(list), PairList.Ready);
        }
    }

    /// <summary>Notes what a round has made of the pair in a cell.</summary>
    public void SetPurified(int cell, int rounds, BellState bellState, in DecayingPair state, long slot)
    {
        _purified ??= new (DecayingPair, long)[Cells];
        _purified[cell] = (state, slot);
        _cells[cell].Rounds = (byte)rounds;
        _cells[cell].BellState = bellState;
    }

    public void MarkDead(int cell)
    {
        DeadCells += _cells[cell].IsDead ? 0 : 1;
        _cells[cell].IsDead = true;
    }

    private void InsertAfter(int older, int index, PairList list)
    {
        ref var cell = ref _cells[index];
        ref var neighbour = ref _cells[older];
        cell.Older = older;
        cell.Younger = neighbour.Younger;
        cell.List = list;
        _cells[neighbour.Younger].Older = index;
        neighbour.Younger = index;
        _counts[(int)list]++;
        Idle++;
    }

    private struct Cell
    {
        public long Birth;
        public int Older;
        public int Younger;
        public BellState BellState;
        public PairList List;
        public byte Rounds;
        public bool IsDead;
    }

    [InlineArray(ListCount)]
    private struct ListCounts
    {
        private int _first;
    }
}
