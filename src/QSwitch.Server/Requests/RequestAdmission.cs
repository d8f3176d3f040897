namespace QSwitch.Server;

/// <summary>Puts requests into the controller's queues, or says why not. Only the loop's thread calls it.</summary>
internal sealed class RequestAdmission(FrameLoop loop, NodeNames nodes)
{
    /// <summary>Why the minimum fidelity is out of reach; null if it is not.</summary>
    /// <exception cref="RpcException">The switch cannot serve the nodes.</exception>
    public string? FidelityRefusal(RequestTerms terms)
    {
        var best = terms.MinFidelity == 0 ? 1 : loop.Controller.BestFidelity(ServedLinksOf(terms));

        // Rounded down, so that asking for the figure that is shown works.
        return terms.MinFidelity <= best
            ? null
            : $"min_fidelity: {terms.MinFidelity} is out of the hardware's reach for these nodes, since it must "
                + "still hold at the end of the frame that delivers. "
                + WithPurification(terms)
                + $"The highest reachable value is {Math.Floor(best * 1e6) / 1e6}";
    }

    private string WithPurification(RequestTerms terms)
    {
        var settings = loop.Controller.Settings with
        {
            PurificationRounds = Limits.PurificationRounds,
            IsPurificationAutomatic = true,
        };
        var forecast = new PurificationForecast(loop.Controller.Calibration, settings);
        return
            settings.Protocol.SupportsPurificationAndGhz
            && forecast.BestFidelity([.. ServedLinksOf(terms).Order()]) >= terms.MinFidelity
            ? "A service with purification.rounds set to auto could reach it. "
            : "";
    }

    /// <summary>Queues what the request still lacks.</summary>
    /// <exception cref="RpcException">The switch cannot serve its nodes, or the queue has no room.</exception>
    public void Submit(TrackedRequest request)
    {
        var terms = request.Terms;
        var links = ServedLinksOf(terms);
        var count = terms.Count - request.Delivered;
        var queued = new Request(request.Serial, links[0], links[1], count, Math.Max(0, request.ArrivalInRunNs))
        {
            Nodes = terms.IsGhz ? links : null,
            MinFidelity = terms.MinFidelity,
            DeadlineNs = request.ArrivalInRunNs + terms.TimeoutNs,
            Priority = terms.Priority,
        };
        loop.Submit(queued);
        if (queued.State == RequestState.Rejected)
        {
            throw NoRoom(count, terms);
        }

        request.Links = links;
        request.Queued = queued;
    }

    public void Cancel(Request queued) => loop.Cancel(queued);

    private RpcException NoRoom(int count, RequestTerms terms)
    {
        var waiting = loop.Controller.Snapshot.Backlog + loop.Controller.Snapshot.GhzBacklog;
        var limit = loop.Controller.Settings.QueueLimit;
        return Refusal.Exhausted(
            terms.IsGhz && waiting + count <= limit
                ? $"nodes: this run has served {Limits.GhzGroups} different sets of nodes, which is the limit"
                : $"count: {count} {terms.Unit} do not fit beside the {waiting} that are waiting. "
                    + $"scheduler.queue_limit is {limit}"
        );
    }

    private int[] ServedLinksOf(RequestTerms terms)
    {
        var links = Array.ConvertAll(terms.Nodes, name => RequestRules.ReadNode(nodes, name, "nodes"));
        if (terms.IsGhz)
        {
            return loop.Controller.Settings.GhzRefusal(loop.Controller.Calibration, links.Length) is { } cause
                ? throw Refusal.Of(StatusCode.FailedPrecondition, $"nodes: {cause}")
                : links;
        }

        return loop.Controller.Serves(links[0], links[1])
            ? links
            : throw Refusal.Of(
                StatusCode.FailedPrecondition,
                "node_a, node_b: the protocol plans no swaps between these nodes. Give them a rate in scheduler.rates"
            );
    }
}
