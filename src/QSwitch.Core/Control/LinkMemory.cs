using System.Runtime.CompilerServices;

namespace QSwitch.Core;

/// <summary>The controller's picture of one link's cells: those armed, in order, and those that hold a link pair, by age.</summary>
internal sealed class LinkMemory
{
    private const long Empty = -1;

    // One cell more than the link has: the last closes the age list into a ring, so that no step tests for an end.
    private readonly Cell[] _cells;
    private Deque<int> _armed;

    public LinkMemory(int link, int cells)
    {
        Link = link;
        _cells = new Cell[cells + 1];
        _armed = new Deque<int>(cells);
        Reset();
    }

    public int Link { get; }

    public int Cells => _cells.Length - 1;

    public int DeadCells { get; private set; }

    /// <summary>The link pairs held.</summary>
    public int Count { get; private set; }

    public int ArmedCount => _armed.Count;

    public int OldestCell => _cells[^1].Younger;

    public int YoungestCell => _cells[^1].Older;

    public long Heralds { get; private set; }

    public long Attempts { get; set; }

    public long BirthOf(int cell) => _cells[cell].Birth;

    public Qubit QubitIn(int cell) => new(Link, cell, _cells[cell].Birth);

    public bool IsHeld(int cell) => _cells[cell].Birth != Empty;

    public bool IsDead(int cell) => _cells[cell].IsDead;

    /// <summary>Forgets every pair, arm and dead cell, as the device does when it is emptied.</summary>
    public void Reset()
    {
        Array.Fill(_cells, new Cell { Birth = Empty, Older = Cells, Younger = Cells });
        _armed.Clear();
        Count = DeadCells = 0;
    }

    public void Arm(int cell) => _armed.PushBack(cell);

    /// <summary>Stores a new link pair in the cell that was armed first, and returns that cell.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int Store(long birthSlot, BellState bellState)
    {
        var cells = _cells;
        var index = _armed.PopFront();
        ref var end = ref cells[^1];
        ref var cell = ref cells[index];
        (cell.Birth, cell.BellState, cell.Older, cell.Younger) = (birthSlot, bellState, end.Older, cells.Length - 1);
        cells[end.Older].Younger = index;
        end.Older = index;
        Count++;
        Heralds++;
        return index;
    }

    /// <summary>Empties a cell that holds a link pair, and returns that pair's state.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public BellState Take(int index)
    {
        var cells = _cells;
        ref var cell = ref cells[index];
        cells[cell.Older].Younger = cell.Younger;
        cells[cell.Younger].Older = cell.Older;
        cell.Birth = Empty;
        Count--;
        return cell.BellState;
    }

    public void MarkDead(int cell)
    {
        DeadCells += _cells[cell].IsDead ? 0 : 1;
        _cells[cell].IsDead = true;
    }

    private struct Cell
    {
        public long Birth;
        public int Older;
        public int Younger;
        public BellState BellState;
        public bool IsDead;
    }
}
