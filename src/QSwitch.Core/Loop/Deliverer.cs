namespace QSwitch.Core;

/// <summary>Step 5 of a frame: gives a node pair's finished pairs to its requests, in order of rank.</summary>
internal sealed class Deliverer(SwitchState state, Admission admission, RunStatistics statistics)
{
    private readonly bool _youngestFirst = state.Settings.QubitOrder == QubitOrder.Youngest;
    private readonly long _slotNs = state.Settings.SlotNs;
    private long _startNs;
    private long _endNs;
    private Delivery _delivery;

    /// <summary>
    /// The times of the frame being settled, or of the end of a stall in which its reports were overdue.
    /// </summary>
    public void BeginFrame(long startNs, long endNs)
    {
        _startNs = startNs;
        _endNs = endNs;
    }

    /// <summary>
    /// Stocks the pair that a swap has just made, or gives it straight to a workload's request if there is no other to
    /// choose from.
    /// </summary>
    public void Receive(int pairIndex, in SwappedPair swapped)
    {
        ref var pair = ref state.Pairs[pairIndex];
        var entry = pair.Requests.First;
        if (pair.Stock > 0 || pair.Held > 0 || entry == Chain.None || state.Requests[entry].IsTracked)
        {
            state.Stock.Add(ref pair, swapped);
            return;
        }

        HandOver(pairIndex, swapped, null, state.Requests[entry].ArrivalNs);
        state.Requests.Reduce(ref pair, entry, 1);
    }

    public void DeliverStock(int pairIndex)
    {
        ref var pair = ref state.Pairs[pairIndex];
        var requests = state.Requests;

        // The best fidelity in stock, once a search has failed: it spares the requests behind the same search.
        var bestInStock = 1.0;
        for (var entry = pair.Requests.First; pair.Stock > 0 && entry != Chain.None; )
        {
            var request = requests.RequestAt(entry);
            var held = request is { IsSpecial: true } ? 0 : pair.Held;
            if (pair.Stock <= held && pair.Promised == 0)
            {
                break;
            }

            var chosen = Choose(pair, request, held, ref bestInStock);
            var next = chosen == Chain.None || requests[entry].Remaining == 1 ? requests.Next(entry) : entry;
            if (chosen != Chain.None)
            {
                Deliver(pairIndex, chosen, entry, request);
            }
            else if (bestInStock < requests.LowestPromise && pair.Promised == pair.Waiting)
            {
                break;
            }

            entry = next;
        }

        while (pair.IsSaturated && pair.Stock > pair.Held)
        {
            DeliverToSaturatedDemand(pairIndex);
        }
    }

    private int FirstInOrder(in NodeSetState pair, int held) =>
        _youngestFirst ? pair.StockByAge.Last : state.Stock.EntryAt(pair, pair.Stock - 1 - held);

    private int Choose(in NodeSetState pair, Request? request, int held, ref double bestInStock)
    {
        if (pair.Stock <= held || request?.MinFidelity > bestInStock)
        {
            return Chain.None;
        }

        var stock = state.Stock;
        var best = 0.0;
        var entry = FirstInOrder(pair, held);
        for (var left = pair.Stock - held; left > 0; left--)
        {
            var fidelity = request is { IsPromised: true } ? stock.Predict(stock[entry], _endNs).Fidelity : 1;
            best = Math.Max(best, fidelity);
            if (
                request is null
                || (fidelity >= request.MinFidelity && !(TimeOf(stock[entry], request.ArrivalNs) > request.DeadlineNs))
            )
            {
                return entry;
            }

            entry = _youngestFirst ? stock.Older(entry) : stock.Younger(entry);
        }

        bestInStock = Math.Min(bestInStock, best);
        return Chain.None;
    }

    private void Deliver(int pairIndex, int stockEntry, int requestEntry, Request? request)
    {
        ref var pair = ref state.Pairs[pairIndex];
        request?.Delivered += 1;
        HandOver(pairIndex, state.Stock[stockEntry], request, state.Requests[requestEntry].ArrivalNs);
        state.Stock.Remove(ref pair, stockEntry);
        state.Requests.Reduce(ref pair, requestEntry, 1);
        if (request is not null)
        {
            admission.NoteDelivery(request, ref pair);
        }
    }

    // Such a request counts as having arrived when it is delivered.
    private void DeliverToSaturatedDemand(int pairIndex)
    {
        ref var pair = ref state.Pairs[pairIndex];
        var entry = FirstInOrder(pair, pair.Held);
        state.Counters.Arrived++;
        statistics.AddArrival(pairIndex, 1);
        HandOver(pairIndex, state.Stock[entry], null, TimeOf(state.Stock[entry], 0));
        state.Stock.Remove(ref pair, entry);
    }

    private long TimeOf(in SwappedPair swapped, long arrivalNs) =>
        Math.Max(Math.Max(_startNs, state.Stock.SwapSlotOf(swapped) * _slotNs), arrivalNs);

    private void HandOver(int pairIndex, in SwappedPair swapped, Request? request, long arrivalNs)
    {
        var timeNs = TimeOf(swapped, arrivalNs);
        var suffered = state.Stock.DecayOf(swapped, timeNs);
        ref var handOver = ref state.Next.Memory.HandOverBatch.Append();

        // Field by field, since a copy of the whole swap through the stack stalls the processor.
        var (id, a, b) = swapped.Swap;
        handOver = new HandOver(
            new Swap(id, new Qubit(a.Link, a.Cell, a.BirthSlot), new Qubit(b.Link, b.Cell, b.BirthSlot)),
            swapped.BellState,
            timeNs
        );
        state.Counters.Delivered++;
        statistics.AddDelivery(pairIndex, timeNs, swapped.BellState, timeNs - arrivalNs, swapped.Initial, suffered);
        if (state.Observer is { } observer)
        {
            // Likewise, the delivery is filled in where it lies.
            ref var delivery = ref _delivery;
            delivery.Request = request is { IsFromWorkload: false } ? request : null;
            delivery.HandOver = handOver;
            delivery.Initial = swapped.Initial;
            delivery.Suffered = suffered;
            delivery.LatencyNs = timeNs - arrivalNs;
            delivery.FrameEndNs = Math.Max(_endNs, timeNs);
            observer.OnDelivery(delivery);
        }
    }
}
