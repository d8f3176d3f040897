using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics.X86;

namespace QSwitch.Core;

/// <summary>
/// A busy switch uses its cells in no order, and with a lead they have left the processor's cache between two uses. A
/// loop that asks for them some rows ahead need not wait for each in turn. The pace benchmark defends this.
/// </summary>
internal static class Cache
{
    /// <summary>With fewer rows in a frame, the cells are likely to be in the cache still.</summary>
    public const int RowsWorthFetching = 256;

    public const int RowsAhead = 24;

    /// <summary>The same within one link, whose rows lie among those of the others.</summary>
    public const int RowsAheadOnALink = 6;

    /// <summary>
    /// Only a hint, which cannot fail even if the collector moves the item. Other processors go without.
    /// </summary>
    public static unsafe void Fetch<T>(ref T item)
    {
        if (Sse.IsSupported)
        {
            Sse.Prefetch0(Unsafe.AsPointer(ref item));
        }
    }
}
