using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace QSwitch.Core;

/// <summary>
/// On-demand's own choices when only a few node pairs wait, and no request is special. A scan of their queues has no
/// branch that the processor must guess, unlike a heap. The <c>speed</c> benchmark defends it.
/// </summary>
internal sealed class FewQueues(SwitchState state, QueueBookmarks? bookmarks)
{
    private const int PlaceBits = 4;
    private const int MaximumQueues = 1 << PlaceBits;
    private const int MaximumLinks = 64;
    private const long NoRequest = long.MaxValue;

    private readonly QueueCursor[] _cursors = new QueueCursor[MaximumQueues];

    // For each queue, the rank of its first uncovered request and then its own place; NoRequest beyond the last.
    private readonly long[] _keys = new long[MaximumQueues];

    // For each queue, a bit for each of its two links.
    private readonly long[] _links = new long[MaximumQueues];

    public bool Applies => state.Requests.WaitingSets.Length <= MaximumQueues && state.Links.Length <= MaximumLinks;

    // On its own, the compiler has room to inline the swap.
    [MethodImpl(MethodImplOptions.NoInlining)]
    public void Serve()
    {
        var emptyLinks = 0L;
        foreach (var link in state.Links)
        {
            emptyLinks |= BitIfEmpty(link);
        }

        var count = LineUp(emptyLinks);
        for (var key = Oldest(count, emptyLinks); key != NoRequest && state.Operations.Left > 0; )
        {
            var place = (int)key & (MaximumQueues - 1);
            ref var cursor = ref _cursors[place];
            ref var pair = ref state.Pairs[cursor.Set];
            _keys[place] = KeyOfFirstUncovered(ref cursor, cursor.Covered + 1, place);
            state.Operations.Swap(cursor.Set);
            emptyLinks |= BitIfEmpty(state.Links[pair.A]) | BitIfEmpty(state.Links[pair.B]);
            key = Oldest(count, emptyLinks);
        }

        for (var place = 0; bookmarks is not null && place < count; place++)
        {
            bookmarks.Keep(_cursors[place]);
        }
    }

    private static long BitIfEmpty(LinkMemory link) => (link.Count == 0 ? 1L : 0L) << link.Link;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private long Oldest(int count, long emptyLinks)
    {
        var none = Vector256.Create(NoRequest);
        var empty = Vector256.Create(emptyLinks);
        var oldest = none;
        for (var place = 0; place < count; place += Vector256<long>.Count)
        {
            var isOpen = Vector256.IsZero(Vector256.Create(_links, place) & empty);
            oldest = Vector256.Min(oldest, Vector256.ConditionalSelect(isOpen, Vector256.Create(_keys, place), none));
        }

        var half = Vector128.Min(oldest.GetLower(), oldest.GetUpper());
        return Vector128.Min(half, Vector128.Shuffle(half, Vector128.Create(1L, 0L))).ToScalar();
    }

    private int LineUp(long emptyLinks)
    {
        var pairs = state.Pairs;
        var count = 0;
        foreach (var index in state.Requests.WaitingSets)
        {
            var links = 1L << pairs[index].A | 1L << pairs[index].B;
            _cursors[count].Set = index;
            _links[count] = links;
            count += (links & emptyLinks) == 0 ? 1 : 0;
        }

        _keys.AsSpan().Fill(NoRequest);
        for (var place = 0; place < count; place++)
        {
            ref var cursor = ref _cursors[place];
            cursor.MoveToHead(pairs[cursor.Set], cursor.Set);
            bookmarks?.SkipCovered(ref cursor);
            _keys[place] = KeyOfFirstUncovered(ref cursor, cursor.Covered, place);
        }

        return count;
    }

    private long KeyOfFirstUncovered(ref QueueCursor cursor, int covered, int place)
    {
        var requests = state.Requests;
        cursor.Covered = covered;
        for (var entry = cursor.Entry; entry != Chain.None; entry = requests.Next(entry))
        {
            ref var queued = ref requests[entry];
            if (queued.Remaining > covered)
            {
                cursor.Entry = entry;
                cursor.Covered = covered;
                return queued.Rank << PlaceBits | (uint)place;
            }

            covered -= queued.Remaining;
        }

        return NoRequest;
    }
}
