using System.Runtime.CompilerServices;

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

    private readonly Queue[] _queues = new Queue[MaximumQueues];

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

        var queues = LineUp(emptyLinks);
        for (var key = Oldest(queues, emptyLinks); key != NoRequest && state.Operations.Left > 0; )
        {
            var place = (int)key & (MaximumQueues - 1);
            ref var queue = ref queues[place];
            ref var pair = ref state.Pairs[queue.Cursor.Set];
            state.Operations.Swap(queue.Cursor.Set);
            emptyLinks |= BitIfEmpty(state.Links[pair.A]) | BitIfEmpty(state.Links[pair.B]);
            queue.Key = KeyOfFirstUncovered(ref queue.Cursor, queue.Cursor.Covered + 1, place);
            key = Oldest(queues, emptyLinks);
        }

        for (var place = 0; bookmarks is not null && place < queues.Length; place++)
        {
            bookmarks.Keep(queues[place].Cursor);
        }
    }

    private static long BitIfEmpty(LinkMemory link) => (link.Count == 0 ? 1L : 0L) << link.Link;

    private static long Oldest(ReadOnlySpan<Queue> queues, long emptyLinks)
    {
        var oldest = NoRequest;
        foreach (ref readonly var queue in queues)
        {
            var blocked = (queue.Links & emptyLinks) != 0 ? 1L : 0L;
            var difference = (queue.Key | (NoRequest & -blocked)) - oldest;
            oldest += difference & (difference >> 63);
        }

        return oldest;
    }

    private Span<Queue> LineUp(long emptyLinks)
    {
        var queues = _queues;
        var pairs = state.Pairs;
        var count = 0;
        foreach (var index in state.Requests.WaitingSets)
        {
            ref var queue = ref queues[count];
            var links = 1L << pairs[index].A | 1L << pairs[index].B;
            queue.Cursor.Set = index;
            queue.Links = links;
            count += (links & emptyLinks) == 0 ? 1 : 0;
        }

        for (var place = 0; place < count; place++)
        {
            ref var cursor = ref queues[place].Cursor;
            cursor.MoveToHead(pairs[cursor.Set], cursor.Set);
            bookmarks?.SkipCovered(ref cursor);
            queues[place].Key = KeyOfFirstUncovered(ref cursor, cursor.Covered, place);
        }

        return queues.AsSpan(0, count);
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

    private struct Queue
    {
        /// <summary>The rank of its first uncovered request, and then its own place.</summary>
        public long Key;

        /// <summary>A bit for each of its two links.</summary>
        public long Links;
        public QueueCursor Cursor;
    }
}
