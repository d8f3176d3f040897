namespace QSwitch.Core;

/// <summary>Why a node's qubit will never be delivered.</summary>
internal enum DiscardReason
{
    /// <summary>It outlived the cutoff.</summary>
    Cutoff,

    /// <summary>Its cell was needed for a fresh pair, or the stock was full.</summary>
    Room,

    /// <summary>The protocol gave it up, or the request that it was made for did not take it.</summary>
    Protocol,

    /// <summary>A device lost it, or its fate is unknown.</summary>
    Lost,

    /// <summary>
    /// Its swap or fusion failed or was refused. The counters hold such link pairs as used, not as discarded.
    /// </summary>
    FailedSwap,

    /// <summary>A purification round measured or rejected it, or it was too noisy to help in one.</summary>
    Purification,
}

/// <summary>One finished pair given to a request.</summary>
internal struct Delivery
{
    /// <summary>Null for a workload's request.</summary>
    public Request? Request;

    /// <summary>The pair, its state and the time.</summary>
    public HandOver HandOver;

    /// <summary>The belief at the time of delivery is this, after the decay that it has suffered.</summary>
    public Correlations Initial;

    public Decay Suffered;

    /// <summary>Since the request's arrival; 0 under saturated demand.</summary>
    public long LatencyNs;

    /// <summary>When a client can first hear of it. A minimum fidelity holds until then.</summary>
    public long FrameEndNs;

    /// <summary>Error rates follow from it.</summary>
    public readonly Correlations Predicted => new DecayingPair(Initial, Suffered).Now;

    public readonly double PredictedFidelity => Predicted.Fidelity;
}

/// <summary>One GHZ state given to a request. The fields are those of <see cref="Delivery"/>.</summary>
internal readonly record struct GhzDelivery(
    Request? Request,
    GhzHandOver HandOver,
    double PredictedFidelity,
    long LatencyNs,
    long FrameEndNs
);

/// <summary>
/// Hears what the controller does, on the loop's thread. It must not block, and must not call the controller.
/// </summary>
internal interface ISwitchObserver
{
    /// <summary>While false, it may not be told of heralds, of which a fast switch has millions per second.</summary>
    bool WantsHeralds => true;

    void OnHerald(Qubit qubit, BellState bellState) { }

    void OnDiscard(Qubit qubit, DiscardReason reason) { }

    void OnDelivery(in Delivery delivery);

    void OnGhzDelivery(in GhzDelivery delivery) { }

    /// <summary>An application's request that was waiting has been delivered, has expired or was cancelled.</summary>
    void OnRequestEnded(Request request) { }
}
