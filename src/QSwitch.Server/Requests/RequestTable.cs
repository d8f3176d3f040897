using System.Collections.Concurrent;
using System.Diagnostics;

namespace QSwitch.Server;

/// <summary>
/// The applications' requests, waiting and recently ended. Any thread may find and list them; the rest is for the
/// loop's thread.
/// </summary>
internal sealed class RequestTable(RequestAdmission admission, IChangeSink changes, IEngineAttachment[] attachments)
{
    private const int MostWarnings = 10;

    private readonly ConcurrentDictionary<string, TrackedRequest> _byId = new(
        concurrencyLevel: 1,
        capacity: 31,
        StringComparer.Ordinal
    );
    private readonly Dictionary<long, TrackedRequest> _waiting = [];
    private readonly Queue<TrackedRequest> _ended = new();
    private readonly WaitingByUser _byUser = new();
    private readonly Dictionary<long, string> _outOfReach = [];
    private long _serial;

    public int WaitingCount => _waiting.Count;

    /// <summary>Names the first waiting requests from earlier runs whose minimum fidelity is now out of reach.</summary>
    public IEnumerable<string> Warnings => _outOfReach.Values.Take(MostWarnings);

    /// <summary>Those that clients may see, in no order. Going through them takes no lock.</summary>
    public IEnumerable<TrackedRequest> All => _byId.Select(entry => entry.Value).Where(request => request.IsPublished);

    /// <summary>Finds a request that clients may see.</summary>
    public TrackedRequest? Find(string id) => _byId.GetValueOrDefault(id) is { IsPublished: true } found ? found : null;

    /// <summary>Returns the request that these terms repeat, or null if their id is free.</summary>
    /// <exception cref="RpcException">Another request has the id.</exception>
    public TrackedRequest? FindRepeated(RequestTerms terms)
    {
        if (!_byId.TryGetValue(terms.Id, out var known))
        {
            return null;
        }

        return terms.Repeats(known.Terms)
            ? known
            : throw Refusal.Of(
                StatusCode.AlreadyExists,
                $"request_id: {Spelling.Quote(terms.Id)} is taken by a request with other contents or another owner"
            );
    }

    /// <summary>Admits a request whose id is free.</summary>
    /// <exception cref="RpcException">It is refused, and its id stays free.</exception>
    public TrackedRequest Create(RequestTerms terms, Quota quota, long nowNs, ActivityContext trace)
    {
        if (admission.FidelityRefusal(terms) is { } cause)
        {
            throw Refusal.Invalid(cause);
        }

        _byUser.Check(terms, quota);
        if (_waiting.Count >= ServiceLimits.WaitingRequests)
        {
            throw Refusal.Exhausted(
                $"{ServiceLimits.WaitingRequests} requests are waiting, which is the limit. "
                    + $"Try again when some have ended"
            );
        }

        var request = new TrackedRequest(terms, ++_serial, nowNs) { Trace = trace };
        Admit(request);
        changes.Add(new RequestChange(ChangeKind.Created, request));
        return request;
    }

    /// <summary>Takes up the requests of earlier runs, before the first frame.</summary>
    /// <exception cref="BadInputException">This switch cannot serve one that is waiting.</exception>
    public void Restore(IReadOnlyList<TrackedRequest> requests, long lastSerial, string folder)
    {
        _serial = lastSerial;
        List<(TrackedRequest Request, RequestState Outcome)> endedMeanwhile = [];
        foreach (var request in requests)
        {
            _byId[request.Terms.Id] = request;
            if (request.State != RequestState.Waiting)
            {
                _ended.Enqueue(request);
            }
            else if (request.Delivered == request.Terms.Count)
            {
                endedMeanwhile.Add((request, RequestState.Delivered));
            }
            else if (request.ArrivalInRunNs + request.Terms.TimeoutNs < 0)
            {
                endedMeanwhile.Add((request, RequestState.Expired));
            }
            else
            {
                Readmit(request, folder);
            }
        }

        endedMeanwhile.ForEach(ended => End(ended.Request, ended.Outcome));
    }

    public TrackedRequest Cancel(TrackedRequest request)
    {
        if (request.Queued is { State: RequestState.Waiting } queued)
        {
            admission.Cancel(queued);
        }

        return request;
    }

    /// <summary>Takes back a request that was never published, and frees its id.</summary>
    public void Withdraw(TrackedRequest request) =>
        _byId.TryRemove(KeyValuePair.Create(request.Terms.Id, Cancel(request)));

    public void OnDelivery(Request queued, in DeliveryDetails details) =>
        changes.Add(new RequestChange(ChangeKind.Delivered, _waiting[queued.Id], details));

    public void OnEnded(Request queued)
    {
        _waiting.Remove(queued.Id, out var request);
        _outOfReach.Remove(queued.Id);
        _byUser.Remove(request!.Terms);
        End(request, queued.State);
        Array.ForEach(attachments, attachment => attachment.OnRequestEnded(request));
    }

    private void Admit(TrackedRequest request)
    {
        admission.Submit(request);
        _byId[request.Terms.Id] = _waiting[request.Serial] = request;
        _byUser.Add(request.Terms);
        Array.ForEach(attachments, attachment => attachment.OnRequestCreated(request));
    }

    private void Readmit(TrackedRequest request, string folder)
    {
        try
        {
            Admit(request);
        }
        catch (RpcException refusal)
        {
            throw new BadInputException(
                $"--state: {folder} holds the waiting request {Spelling.Quote(request.Terms.Id)}, which this switch "
                    + $"cannot serve ({refusal.Status.Detail.TrimEnd('.')}). Start with the earlier scenario and "
                    + "cancel the request, or use another folder."
            );
        }

        // Hardware cannot be given its earlier calibration back, so this must not keep the service from starting.
        if (admission.FidelityRefusal(request.Terms) is { } cause)
        {
            _outOfReach[request.Serial] =
                $"The stored request {Spelling.Quote(request.Terms.Id)} waits in vain until it is cancelled or "
                + $"expires. {cause}.";
        }
    }

    private void End(TrackedRequest request, RequestState outcome)
    {
        changes.Add(new RequestChange(ChangeKind.Ended, request, Outcome: outcome));
        _ended.Enqueue(request);
        while (_ended.Count > ServiceLimits.EndedRequests)
        {
            var oldest = _ended.Dequeue();
            _byId.TryRemove(KeyValuePair.Create(oldest.Terms.Id, oldest));
            changes.Add(new RequestChange(ChangeKind.Forgotten, oldest));
        }
    }
}
