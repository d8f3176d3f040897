namespace QSwitch.Core;

internal enum PromiseResult
{
    /// <summary>A swap or a fusion was made for the request.</summary>
    Started,

    /// <summary>Stock will serve it in this frame.</summary>
    InStock,

    /// <summary>It waits for better link pairs.</summary>
    Waiting,
}

/// <summary>
/// Uses for a request with a minimum fidelity only those link pairs that will still meet it at the end of the frame
/// that delivers their product, and has pairs purified for it where the scenario allows that.
/// </summary>
internal sealed class FidelityPromises(SwitchState state)
{
    private readonly AutomaticPurification? _purification = state.Settings.IsPurificationAutomatic ? new(state) : null;
    private readonly RefreshPauses _pauses = new(state);

    public PromiseResult Serve(Request request, in QueueCursor cursor, ReadOnlySpan<int> links, in Frame frame)
    {
        if (BestInStock(cursor, frame.EndSlot * state.Settings.SlotNs) >= request.MinFidelity)
        {
            return PromiseResult.InStock;
        }

        Span<int> cells = stackalloc int[links.Length];
        var rounds = _purification is null ? 0 : state.Forecast.RoundsFor(links, request.MinFidelity) ?? 0;
        var hasPairs = FindReady(links, cells, byQubitOrder: true);
        var meets = hasPairs && Meets(request, links, cells, frame);
        meets =
            meets || (hasPairs && FindReady(links, cells, byQubitOrder: false) && Meets(request, links, cells, frame));
        if (!meets && rounds > 0)
        {
            hasPairs = _purification!.Find(links, rounds, cells);
            meets = hasPairs && Meets(request, links, cells, frame);
            if (hasPairs && !meets)
            {
                _purification.GiveUpOldest(links, cells);
            }
        }

        if (meets)
        {
            Start(request, cursor, cells);
            request.UnservedSinceNs = frame.StartSlot * state.Settings.SlotNs;
            return PromiseResult.Started;
        }

        if (rounds > 0 && !IsAnyDown(links, frame))
        {
            ref var set = ref cursor.QueuesIn(state).Sets[request.Set];
            _purification!.Prepare(links, rounds, set.Promised - set.PromisedUnderway);
        }

        // A full link makes no fresh pair, and the request would wait for good.
        var marked = hasPairs && _pauses.IsDue(request, frame) ? state.PausedLinks : state.StaleLinks;
        for (var place = 0; hasPairs && place < links.Length; place++)
        {
            marked.Add(links[place]);
        }

        return PromiseResult.Waiting;
    }

    public void EndPass() => _purification?.EndPass();

    public bool IsAnyDown(ReadOnlySpan<int> links, in Frame frame)
    {
        foreach (var link in links)
        {
            if (state.Rules[link].IsDown(state.Links[link], frame.StartSlot))
            {
                return true;
            }
        }

        return false;
    }

    /// <summary>
    /// Whether one link pair would keep the promise in the next frame, if the other links had fresh ones.
    /// </summary>
    public bool CouldMeet(Request request, ReadOnlySpan<int> links, int link, int cell, in Frame frame)
    {
        var rounds = state.Settings.IsPurificationAutomatic ? 0 : state.Settings.PurificationRounds;
        Span<DecayingPair> pairs = stackalloc DecayingPair[links.Length];
        for (var place = 0; place < links.Length; place++)
        {
            pairs[place] =
                links[place] == link
                    ? state.Predict(state.Links[link], cell, frame.EndSlot)
                    : state.Forecast.After(links[place], rounds).State;
        }

        return state.Predictor.OfJoined(links, pairs, UntilHeard(frame.StartSlot, frame)) >= request.MinFidelity;
    }

    private double BestInStock(in QueueCursor cursor, long timeNs)
    {
        if (cursor.IsGroup)
        {
            return cursor.GroupIn(state).Stock is [.., var youngest] ? state.Ghz.FidelityOf(youngest, timeNs) : 0;
        }

        ref var pair = ref state.Pairs[cursor.Set];
        return pair.Stock > 0 ? state.Stock.Predict(state.Stock[pair.StockByAge.Last], timeNs).Fidelity : 0;
    }

    private bool FindReady(ReadOnlySpan<int> links, Span<int> cells, bool byQubitOrder)
    {
        for (var place = 0; place < links.Length; place++)
        {
            var link = state.Links[links[place]];
            if (link.Count == 0)
            {
                return false;
            }

            cells[place] = byQubitOrder ? state.NextCell(link.Link) : link.YoungestCell;
        }

        return true;
    }

    private bool Meets(Request request, ReadOnlySpan<int> links, ReadOnlySpan<int> cells, in Frame frame)
    {
        var start = state.Operations.NextStart;
        Span<DecayingPair> pairs = stackalloc DecayingPair[links.Length];
        for (var place = 0; place < links.Length; place++)
        {
            pairs[place] = state.Predict(state.Links[links[place]], cells[place], start);
        }

        return state.Predictor.OfJoined(links, pairs, UntilHeard(start, frame)) >= request.MinFidelity;
    }

    /// <summary>The time from an operation's start to the end of the frame that reports it.</summary>
    private long UntilHeard(long startSlot, in Frame frame)
    {
        var frameSlots = state.Settings.FrameSlots;
        var beyond = Math.Max(0, startSlot + state.Operations.DurationSlots - frame.EndSlot);
        return (frame.EndSlot + (beyond + frameSlots - 1) / frameSlots * frameSlots - startSlot)
            * state.Settings.SlotNs;
    }

    private void Start(Request request, in QueueCursor cursor, ReadOnlySpan<int> cells)
    {
        if (cursor.IsGroup)
        {
            state.Operations.Fuse(cursor.GroupIn(state), cells, request);
        }
        else
        {
            state.Operations.Swap(cursor.Set, cells[0], cells[1], request);
        }
    }
}
