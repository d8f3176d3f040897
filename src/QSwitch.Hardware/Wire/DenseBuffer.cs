using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Google.Protobuf;

namespace QSwitch.Hardware;

/// <summary>The memory behind one message's dense fields, to be used again once nobody reads that message.</summary>
internal sealed class DenseBuffer
{
    private byte[] _bytes = [];
    private int _used;

    /// <summary>A field of so many rows, with stale contents for the caller to fill.</summary>
    public ByteString Field<T>(int count, out Span<T> words)
        where T : unmanaged
    {
        var length = count * Unsafe.SizeOf<T>();
        if (_used + length > _bytes.Length)
        {
            // The fields so far stay in the old array.
            _bytes = GC.AllocateUninitializedArray<byte>((_used + length) / 4 * 5 + 8);
        }

        var field = _bytes.AsMemory(_used, length);
        _used += length;
        words = MemoryMarshal.Cast<byte, T>(field.Span);
        return count == 0 ? ByteString.Empty : UnsafeByteOperations.UnsafeWrap(field);
    }

    public void Clear() => _used = 0;
}
