using System.Runtime.CompilerServices;

namespace QSwitch.Server;

/// <summary>Sums over the GHZ states delivered after the warm-up.</summary>
internal readonly record struct GhzSums(long Count, double Fidelity, double LatencyNs);

/// <summary>Passes what the controller does on to the requests and to the watched nodes.</summary>
internal sealed class ClientEvents(RequestTable requests, SwitchFeeds feeds, long warmupNs) : ISwitchObserver
{
    public GhzSums Ghz { get; private set; }

    public bool WantsHeralds => feeds.IsAnyNodeWatched;

    public void OnHerald(Qubit qubit, BellState bellState) =>
        feeds.AddNodeEvent(new KeptNodeEvent(Api.NodeEventKind.Herald, qubit, bellState));

    public void OnDiscard(Qubit qubit, DiscardReason reason) =>
        feeds.AddNodeEvent(new KeptNodeEvent(Api.NodeEventKind.Discard, qubit, Reason: reason));

    public void OnDelivery(in Delivery delivery)
    {
        if (feeds.IsAnyNodeWatched || delivery.Request is not null)
        {
            PassOn(delivery);
        }
    }

    public void OnGhzDelivery(in GhzDelivery delivery)
    {
        var handOver = delivery.HandOver;
        if (handOver.TimeNs >= warmupNs)
        {
            Ghz = new GhzSums(
                Ghz.Count + 1,
                Ghz.Fidelity + delivery.PredictedFidelity,
                Ghz.LatencyNs + delivery.LatencyNs
            );
        }

        foreach (var (place, qubit) in handOver.State.Qubits.Index())
        {
            feeds.AddNodeEvent(
                new KeptNodeEvent(
                    Api.NodeEventKind.Delivery,
                    qubit,
                    PairId: handOver.State.StateId,
                    Correction: ApiMessages.CorrectionOf(handOver, place)
                )
            );
        }

        if (delivery.Request is { } queued)
        {
            requests.OnDelivery(
                queued,
                new DeliveryDetails(handOver.TimeNs, delivery.FrameEndNs, delivery.PredictedFidelity) { Ghz = handOver }
            );
        }
    }

    public void OnRequestEnded(Request request) => requests.OnEnded(request);

    // Apart, so that a workload's million deliveries per second do not pay for its stack frame.
    [MethodImpl(MethodImplOptions.NoInlining)]
    private void PassOn(in Delivery delivery)
    {
        if (feeds.IsAnyNodeWatched)
        {
            var (pair, bellState, _) = delivery.HandOver;
            feeds.AddNodeEvent(new KeptNodeEvent(Api.NodeEventKind.Delivery, pair.A, bellState, PairId: pair.PairId));
            feeds.AddNodeEvent(new KeptNodeEvent(Api.NodeEventKind.Delivery, pair.B, bellState, PairId: pair.PairId));
        }

        if (delivery.Request is { } queued)
        {
            requests.OnDelivery(
                queued,
                new DeliveryDetails(delivery.HandOver.TimeNs, delivery.FrameEndNs, delivery.PredictedFidelity)
                {
                    Pair = delivery.HandOver.Pair,
                    BellState = delivery.HandOver.BellState,
                }
            );
        }
    }
}
