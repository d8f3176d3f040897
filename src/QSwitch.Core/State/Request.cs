namespace QSwitch.Core;

internal enum RequestState
{
    Waiting,
    Delivered,

    /// <summary>The queue had no room for it.</summary>
    Rejected,
    Expired,
    Cancelled,
}

/// <summary>A request that has options, or that an application follows to its end.</summary>
/// <param name="id">The submitter's own number for it.</param>
/// <param name="nodeA">One node, counted from 0.</param>
/// <param name="nodeB">Another.</param>
/// <param name="count">The pairs or GHZ states wanted.</param>
/// <param name="arrivalNs">When it arrived, on the run's clock.</param>
internal sealed class Request(long id, int nodeA, int nodeB, int count, long arrivalNs)
{
    public long Id => id;

    public int NodeA => nodeA;

    public int NodeB => nodeB;

    /// <summary>For GHZ states, all of the three or more nodes, in any order. Null for pairs.</summary>
    public IReadOnlyList<int>? Nodes { get; init; }

    public int Count => count;

    public long ArrivalNs { get; } = arrivalNs;

    /// <summary>No delivery has a lower predicted fidelity at the end of its frame. 0 for no promise.</summary>
    public double MinFidelity { get; init; }

    /// <summary>No delivery is later; the request then expires.</summary>
    public long? DeadlineNs { get; init; }

    /// <summary>0 to <see cref="Limits.Priority"/>; higher goes first.</summary>
    public int Priority { get; init; }

    /// <summary>Observers are not told of a workload's request.</summary>
    public bool IsFromWorkload { get; init; }

    public bool IsPromised => MinFidelity > 0;

    /// <summary>Whether the controller serves it itself, before any protocol chooses.</summary>
    public bool IsSpecial => Priority > 0 || IsPromised;

    // The controller alone writes what follows.
    public RequestState State { get; set; }

    public int Delivered { get; set; }

    /// <summary>Operations made for its minimum fidelity that have not ended.</summary>
    public int Underway { get; set; }

    /// <summary>When the last of those was chosen, or else its arrival.</summary>
    public long UnservedSinceNs { get; set; } = arrivalNs;

    /// <summary>The index of its node pair or GHZ group.</summary>
    public int Set { get; set; }

    /// <summary>Its entry in the request queues while it waits.</summary>
    public int Entry { get; set; }

    /// <summary>See <see cref="QueuedRequest.Rank"/>.</summary>
    public long Rank { get; set; }
}
