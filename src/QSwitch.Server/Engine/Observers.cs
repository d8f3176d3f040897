namespace QSwitch.Server;

/// <summary>Tells two observers everything, since the controller has a place for one.</summary>
internal sealed class Observers(ISwitchObserver first, ISwitchObserver second) : ISwitchObserver
{
    public static ISwitchObserver Join(IEnumerable<ISwitchObserver?> observers) =>
        observers.OfType<ISwitchObserver>().Aggregate((joined, next) => new Observers(joined, next));

    public bool WantsHeralds => first.WantsHeralds || second.WantsHeralds;

    public void OnHerald(Qubit qubit, BellState bellState)
    {
        first.OnHerald(qubit, bellState);
        second.OnHerald(qubit, bellState);
    }

    public void OnDiscard(Qubit qubit, DiscardReason reason)
    {
        first.OnDiscard(qubit, reason);
        second.OnDiscard(qubit, reason);
    }

    public void OnDelivery(in Delivery delivery)
    {
        first.OnDelivery(delivery);
        second.OnDelivery(delivery);
    }

    public void OnRequestEnded(Request request)
    {
        first.OnRequestEnded(request);
        second.OnRequestEnded(request);
    }
}
