using System.Runtime.CompilerServices;

namespace QSwitch.Core;

/// <summary>
/// The controller's picture of one link's cells, as one ring: those that hold a link pair, oldest first, and then
/// those armed, in order. A herald only moves the boundary between the two, and a freed cell goes to the end.
/// </summary>
internal sealed class LinkMemory
{
    private const long Empty = -1;

    // One cell more than the link has: the last closes the ring, so that no step tests for an end.
    private readonly Cell[] _cells;
    private int _firstArmed;

    public LinkMemory(int link, int cells)
    {
        Link = link;
        _cells = new Cell[cells + 1];
        Reset();
    }

    public int Link { get; }

    public int Cells => _cells.Length - 1;

    public int DeadCells { get; private set; }

    /// <summary>The link pairs held.</summary>
    public int Count { get; private set; }

    public bool HasArmedCell => _firstArmed != Cells;

    public int OldestCell => _cells.At(Cells).Next;

    public int YoungestCell => _cells.At(_firstArmed).Previous;

    public long Heralds { get; private set; }

    public long Attempts { get; set; }

    public long BirthOf(int cell) => _cells[cell].Birth;

    public Qubit QubitIn(int cell) => new(Link, cell, _cells.At(cell).Birth);

    public bool IsHeld(int cell) => _cells[cell].Birth != Empty;

    public bool IsDead(int cell) => _cells[cell].IsDead;

    /// <summary>Forgets every pair and dead cell, and counts all cells as armed in the order of their numbers.</summary>
    public void Reset()
    {
        for (var cell = 0; cell < _cells.Length; cell++)
        {
            _cells[cell] = new Cell { Birth = Empty, Previous = cell == 0 ? Cells : cell - 1, Next = cell == Cells ? 0 : cell + 1 };
        }

        _firstArmed = Count = DeadCells = 0;
    }

    /// <summary>Stores a new link pair in the cell that was armed first, and returns that cell.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int Store(long birthSlot, BellState bellState)
    {
        var index = _firstArmed;
        ref var cell = ref _cells.At(index);
        cell.Birth = birthSlot;
        cell.BellState = bellState;
        _firstArmed = cell.Next;
        Count++;
        Heralds++;
        return index;
    }

    /// <summary>Takes the link pair out of a cell, counts the cell as armed again, and returns the pair's state.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public BellState TakeAndArm(int index)
    {
        var cells = _cells;
        var end = cells.Length - 1;
        ref var cell = ref cells.At(index);
        Unlink(cells, ref cell);

        var last = cells.At(end).Previous;
        cell.Previous = last;
        cell.Next = end;
        cells.At(last).Next = index;
        cells.At(end).Previous = index;
        _firstArmed = Branchless.Pick(_firstArmed == end, index, _firstArmed);
        return cell.BellState;
    }

    /// <summary>Takes the link pair out of a dead cell, which leaves the ring.</summary>
    public void Retire(int index) => Unlink(_cells, ref _cells[index]);

    public void MarkDead(int cell)
    {
        DeadCells += _cells[cell].IsDead ? 0 : 1;
        _cells[cell].IsDead = true;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Unlink(Cell[] cells, ref Cell cell)
    {
        int previous = cell.Previous, next = cell.Next;
        cells.At(previous).Next = next;
        cells.At(next).Previous = previous;
        cell.Birth = Empty;
        Count--;
    }

    private struct Cell
    {
        public long Birth;
        public int Previous;
        public int Next;
        public BellState BellState;
        public bool IsDead;
    }
}
