using System.Runtime.CompilerServices;

namespace QSwitch.Core;

/// <summary>Steps 2 and 4 of a frame: lets requests into the queues, and takes out those that are cancelled or expire.</summary>
internal sealed class Admission(SwitchState state, RunStatistics statistics)
{
    private readonly int _queueLimit = state.Settings.QueueLimit;
    private readonly SortedSet<Request> _byDeadline =
        new(Comparer<Request>.Create((x, y) => (x.DeadlineNs, x.Entry).CompareTo((y.DeadlineNs, y.Entry))));

    /// <summary>Admits as many of a workload's pairs as the queue has room for, and rejects the rest.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Admit(in Arrival arrival)
    {
        var admitted = (int)Math.Min(arrival.Count, _queueLimit - state.Requests.Backlog);
        CountArrival(arrival.Pair, arrival.Count, admitted);
        if (admitted > 0)
        {
            state.Requests.Add(arrival.Pair, arrival.TimeNs, admitted);
            state.MarkChanged(arrival.Pair);
        }
    }

    /// <summary>Admits an application's request whole, or leaves it <see cref="RequestState.Rejected"/>.</summary>
    public void Submit(Request request)
    {
        var pair = PairOf(request);
        var fits = state.Requests.Backlog + request.Count <= _queueLimit;
        CountArrival(pair, request.Count, fits ? request.Count : 0);
        request.State = fits ? RequestState.Waiting : RequestState.Rejected;
        if (fits)
        {
            state.Requests.Add(pair, request);
            state.MarkChanged(pair);
            if (request.DeadlineNs is not null)
            {
                _byDeadline.Add(request);
            }
        }
    }

    /// <summary>Does nothing to a request that has ended.</summary>
    public void Cancel(Request request)
    {
        if (request.State == RequestState.Waiting)
        {
            state.Counters.Cancelled += Withdraw(request, RequestState.Cancelled);
        }
    }

    public void ExpireRequests(long timeNs)
    {
        while (_byDeadline.Count > 0 && _byDeadline.Min!.DeadlineNs < timeNs)
        {
            state.Counters.Expired += Withdraw(_byDeadline.Min, RequestState.Expired);
        }
    }

    /// <summary>Records the end of a request that has left its queue.</summary>
    public void End(Request request, RequestState outcome)
    {
        _byDeadline.Remove(request);
        request.State = outcome;
        state.Observer?.OnRequestEnded(request);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void CountArrival(int pair, int count, int admitted)
    {
        state.Counters.Arrived += count;
        state.Counters.Rejected += count - admitted;
        statistics.AddArrival(pair, count);
    }

    private int Withdraw(Request request, RequestState outcome)
    {
        var (pair, remaining) = (PairOf(request), request.Count - request.Delivered);
        state.Requests.Reduce(ref state.Pairs[pair], request.Entry, remaining);
        state.MarkChanged(pair);
        End(request, outcome);
        return remaining;
    }

    private int PairOf(Request request) => state.Calibration.Pairs.IndexOf(request.NodeA, request.NodeB);
}
