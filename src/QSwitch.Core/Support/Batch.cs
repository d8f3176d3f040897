using System.Runtime.CompilerServices;

namespace QSwitch.Core;

/// <summary>A list that is refilled every frame. It lives inside its owner, so that adding costs no extra pointer.</summary>
internal struct Batch<T>()
    where T : struct
{
    private T[] _items = new T[16];

    public int Count { get; private set; }

    public readonly Span<T> Items => _items.AsSpan(0, Count);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Add(in T item) => Append() = item;

    /// <summary>Adds an item with stale contents, for the caller to fill in place.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ref T Append()
    {
        var items = _items;
        var index = Count;
        Count = index + 1;
        return ref (uint)index < (uint)items.Length ? ref items[index] : ref GrowFor(index);
    }

    public void Truncate(int count) => Count = count;

    public void Clear() => Count = 0;

    [MethodImpl(MethodImplOptions.NoInlining)]
    private ref T GrowFor(int index)
    {
        Array.Resize(ref _items, 2 * _items.Length);
        return ref _items[index];
    }
}
