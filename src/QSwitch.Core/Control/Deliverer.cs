using System.Runtime.CompilerServices;

namespace QSwitch.Core;

/// <summary>Step 5 of a frame: gives a node pair's stock to its requests, in order of rank.</summary>
internal sealed class Deliverer(SwitchState state, Admission admission, RunStatistics statistics)
{
    private readonly bool _youngestFirst = state.Settings.QubitOrder == QubitOrder.Youngest;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Deliver(int pairIndex, long frameStartNs)
    {
        ref var pair = ref state.Pairs[pairIndex];
        var requests = state.Requests;
        var entry = pair.Requests.First;

        // The best fidelity in stock, once a search has failed: it spares the requests behind the same search.
        var bestInStock = 1.0;
        while (pair.Stock > 0 & entry != Chain.None)
        {
            ref var queued = ref requests[entry];
            var timeNs = Branchless.Max(frameStartNs, queued.ArrivalNs);
            var request = requests.RequestAt(entry);
            var stocked = request is { MinFidelity: > 0 }
                ? FindAtLeast(pair, request.MinFidelity, timeNs, ref bestInStock)
                : FirstInOrder(pair);
            var next = stocked == Chain.None || queued.Remaining == 1 ? requests.Next(entry) : entry;
            if (stocked != Chain.None)
            {
                HandOver(pairIndex, stocked, request, timeNs, timeNs - queued.ArrivalNs);
                state.RemoveStock(ref pair, stocked);
                requests.Reduce(ref pair, entry, 1);
                if (request is not null && request.Delivered == request.Count)
                {
                    admission.End(request, RequestState.Delivered);
                }
            }

            entry = next;
        }
    }

    private int FirstInOrder(in NodePair pair) => _youngestFirst ? pair.StockByAge.Last : pair.StockByAge.First;

    private int FindAtLeast(in NodePair pair, double least, long timeNs, ref double bestInStock)
    {
        if (least > bestInStock)
        {
            return Chain.None;
        }

        var best = 0.0;
        for (var entry = FirstInOrder(pair); entry != Chain.None; entry = _youngestFirst ? state.Stock.Previous(entry) : state.Stock.Next(entry))
        {
            ref var stocked = ref state.Stock[entry];
            best = Math.Max(best, state.Predictor.OfFinishedPair(stocked.Swap, stocked.SwapSlot, timeNs));
            if (best >= least)
            {
                return entry;
            }
        }

        bestInStock = best;
        return Chain.None;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void HandOver(int pairIndex, int entry, Request? request, long timeNs, long latencyNs)
    {
        ref var stocked = ref state.Stock[entry];
        ref var handOver = ref state.Next.Commands.Memory.HandOverBatch.Append();
        handOver = new HandOver(stocked.Swap, stocked.BellState, timeNs);
        var prediction = state.Predictor.Predict(stocked.Swap, stocked.SwapSlot, timeNs);
        state.Counters.Delivered++;
        request?.Delivered += 1;
        statistics.AddDelivery(pairIndex, timeNs, stocked.BellState, latencyNs, prediction);
        state.Observer?.OnDelivery(new Delivery(request, handOver, prediction.Fidelity, latencyNs));
    }
}
