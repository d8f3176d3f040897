namespace QSwitch.Core;

/// <summary>
/// Where in each node pair's queue the covered requests ended when it was last asked. With a lead or slow swaps, those
/// under way can cover thousands of requests, and a walk from the head in every frame would take most of the time.
/// </summary>
internal sealed class QueueBookmarks(SwitchState state)
{
    // Beyond this the bookmarks would take more memory than the queues, of which each is then short.
    private const int MaximumPairs = 1 << 14;

    private readonly Bookmark[] _bookmarks = new Bookmark[state.Pairs.Length];

    /// <summary>Null if no swap is ever under way for longer than its own frame.</summary>
    public static QueueBookmarks? For(SwitchState state) =>
        (state.Settings.Lead > 0 || state.Calibration.Bsm.DurationNs > 0) && state.Pairs.Length <= MaximumPairs
            ? new(state)
            : null;

    /// <summary>
    /// Moves a cursor to its node pair's first uncovered request, or its last if all are covered. None may have a
    /// minimum fidelity.
    /// </summary>
    public void SkipCovered(ref QueueCursor cursor)
    {
        var pairIndex = cursor.Set;
        var requests = state.Requests;
        ref var pair = ref state.Pairs[pairIndex];
        var bookmark = _bookmarks[pairIndex];
        var entry = bookmark.Entry;
        var ahead = bookmark.Place - pair.Served;
        if (ahead <= 0 || bookmark.Reorderings != requests.Reorderings)
        {
            entry = pair.Requests.First;
            ahead = 0;
        }

        var covered = pair.Covering;
        while (ahead > covered)
        {
            entry = requests.Previous(entry);
            ahead -= requests[entry].Remaining;
        }

        while (entry != pair.Requests.Last && ahead + requests[entry].Remaining <= covered)
        {
            ahead += requests[entry].Remaining;
            entry = requests.Next(entry);
        }

        cursor.Entry = entry;
        cursor.Covered = (int)(covered - ahead);
        Keep(cursor);
    }

    /// <summary>Notes where a cursor has come to, so that the next frame need not walk there again.</summary>
    public void Keep(in QueueCursor cursor)
    {
        ref var pair = ref state.Pairs[cursor.Set];
        var place = pair.Served + pair.Covering - cursor.Covered;
        _bookmarks[cursor.Set] = new Bookmark(cursor.Entry, place, state.Requests.Reorderings);
    }

    /// <summary>The place is the pairs that were ever wanted ahead of the entry.</summary>
    private readonly record struct Bookmark(int Entry, long Place, long Reorderings);
}
