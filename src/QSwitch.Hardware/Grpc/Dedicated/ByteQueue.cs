namespace QSwitch.Hardware;

/// <summary>Bytes in the order in which they came, in one piece of memory that grows as needed.</summary>
internal sealed class ByteQueue
{
    private byte[] _bytes = [];
    private int _start;
    private int _end;

    public int Count => _end - _start;

    public ReadOnlySpan<byte> Bytes => _bytes.AsSpan(_start, Count);

    /// <summary>
    /// Room for at least that many bytes at the end. <see cref="Advance"/> says how many were written.
    /// </summary>
    public Span<byte> Room(int minimum)
    {
        if (_bytes.Length - _end < minimum)
        {
            var needed = Count + minimum;
            var bytes = needed <= _bytes.Length ? _bytes : new byte[Math.Max(needed, 2 * _bytes.Length)];
            Bytes.CopyTo(bytes);
            (_bytes, _start, _end) = (bytes, 0, Count);
        }

        return _bytes.AsSpan(_end);
    }

    public void Advance(int count) => _end += count;

    /// <summary>Adds that many bytes, and returns them to be filled.</summary>
    public Span<byte> Append(int count)
    {
        var room = Room(count)[..count];
        Advance(count);
        return room;
    }

    public void Append(ReadOnlySpan<byte> bytes) => bytes.CopyTo(Append(bytes.Length));

    public void Remove(int count) => (_start, _end) = count == Count ? (0, 0) : (_start + count, _end);
}
