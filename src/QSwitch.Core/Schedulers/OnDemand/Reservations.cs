namespace QSwitch.Core;

/// <summary>
/// Keeps link pairs for the requests with a priority that lack one on another link. A lower request gets only those
/// that the higher ones cannot use: a surplus, or a pair that will be too old in the next frame.
/// </summary>
internal sealed class Reservations(SwitchState state, FidelityPromises promises)
{
    // A faster link keeps enough pairs that its partner's herald finds none this seldom.
    private const double MissedShare = 0.01;

    private readonly List<(int Link, int Count)> _claims = [];
    private readonly int[] _claimed = new int[state.Links.Length];
    private int _priority;

    /// <summary>Claims link pairs for a request. Returns whether one behind it in its queue could claim more.</summary>
    public bool Claim(Request request, ReadOnlySpan<int> links, int uncovered, ref QueueCursor cursor, in Frame frame)
    {
        if (promises.IsAnyDown(links, frame) || HasAnyTooFewCells(links))
        {
            return false;
        }

        _priority = request.Priority;
        var canClaimMore = false;
        foreach (var link in links)
        {
            var useful = Math.Min(UsefulPairs(link, links), state.Links[link].Count) - cursor.Claimed;
            canClaimMore |= uncovered < useful;
            var count = UsablePairs(request, link, links, Math.Min(uncovered, useful), frame);
            if (count > 0)
            {
                _claims.Add((link, count));
                _claimed[link] += count;
            }
        }

        cursor.Claimed += uncovered;
        return canClaimMore;
    }

    /// <summary>
    /// Sets aside what has been claimed, if the next request has a lower priority than those that claimed it.
    /// </summary>
    public void ApplyAbove(int priority)
    {
        if (priority >= _priority)
        {
            return;
        }

        foreach (var (index, count) in _claims)
        {
            var link = state.Links[index];

            // A link that keeps all of its pairs makes no new ones, so one cell goes on working for the others.
            var maximum = Math.Max(1, Math.Min(state.Rules[index].Kept(link), link.WorkingCells - 1));
            for (var left = count; left > 0 && link.Count > 0 && link.CountIn(PairList.Reserved) < maximum; left--)
            {
                link.Move(link.YoungestCell, PairList.Reserved);
                state.HasReservations = true;
            }

            _claimed[index] = 0;
        }

        _claims.Clear();
        _priority = priority;
    }

    // Dead cells can leave a link so, and then its request may wait for good.
    private bool HasAnyTooFewCells(ReadOnlySpan<int> links)
    {
        foreach (var link in links)
        {
            if (state.Links[link].WorkingCells < state.Settings.MinimumCells)
            {
                return true;
            }
        }

        return false;
    }

    private int UsefulPairs(int link, ReadOnlySpan<int> links)
    {
        var slowestPartner = double.PositiveInfinity;
        foreach (var other in links)
        {
            slowestPartner =
                other == link ? slowestPartner : Math.Min(slowestPartner, state.Calibration.Links[other].HeraldRate);
        }

        var ratio = slowestPartner / state.Calibration.Links[link].HeraldRate;
        var unseen = slowestPartner * (state.Settings.Lead + 1.0) * state.Settings.FrameSlots;
        return ratio >= 1
            ? int.MaxValue
            : (int)Math.Min(Math.Ceiling(unseen + Math.Log(MissedShare) / Math.Log(ratio)), int.MaxValue);
    }

    /// <summary>
    /// Of a link's youngest pairs that have not been claimed, how many could serve the request in the next frame.
    /// </summary>
    private int UsablePairs(Request request, int index, ReadOnlySpan<int> links, int maximum, in Frame frame)
    {
        var link = state.Links[index];
        maximum = Math.Min(maximum, link.Count - _claimed[index]);
        var count = 0;
        for (var cell = maximum > 0 ? link.CellAt(_claimed[index]) : 0; count < maximum; cell = link.OlderThan(cell))
        {
            var isKept = frame.EndSlot - link.BirthOf(cell) <= state.Rules[index].CutoffSlots;
            if (!isKept || (request.IsPromised && !promises.CouldMeet(request, links, index, cell, frame)))
            {
                break;
            }

            count++;
        }

        return count;
    }
}
