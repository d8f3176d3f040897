using System.Runtime.InteropServices;

namespace QSwitch.Experiments;

/// <summary>
/// Writes the named fields of format 2, each before the event that it belongs to. <see cref="NamedFieldReader"/> is its
/// mirror.
/// </summary>
internal sealed class NamedFieldWriter(FieldWriter record, Controller controller) : ISwitchObserver
{
    private readonly FieldWriter _content = new();
    private readonly Dictionary<string, int> _numbers = [];
    private readonly List<Delivery> _deliveries = [];
    private readonly List<GhzDelivery> _ghzDeliveries = [];
    private readonly Dictionary<Qubit, DiscardReason> _discarded = [];
    private Counters _written;
    private bool _isObserving;

    public bool WantsHeralds => false;

    public void BeforeRequest(Request request) =>
        WriteList<int>(NamedField.RequestNodes, [.. request.Nodes ?? []], static (to, node) => to.Whole(node));

    public void BeforeCommands(FrameCommands commands)
    {
        WriteList<Fusion>(NamedField.Fusions, commands.Fusions.Items, Write);
        WriteList<Purification>(NamedField.Purifications, commands.Purifications.Items, Write);
        WriteList(NamedField.GhzHandOvers, commands.Memory.GhzHandOvers, Write);
        WriteList(NamedField.GhzDrops, commands.Memory.GhzDrops, Write);
        if (_isObserving && !commands.Memory.Discards.IsEmpty)
        {
            _content.Whole(commands.Memory.Discards.Length);
            foreach (var qubit in commands.Memory.Discards)
            {
                _content.Whole(
                    Array.IndexOf(
                        NamedFields.DiscardReasons,
                        _discarded.GetValueOrDefault(qubit, DiscardReason.Protocol)
                    )
                );
            }

            EndField(NamedFields.NameOf(NamedField.DiscardReasons), isEssential: false);
        }

        _discarded.Clear();
        WriteCounters(writesAll: !_isObserving);
        if (!_isObserving)
        {
            _isObserving = true;
            controller.AddObserver(this);
        }
    }

    /// <summary>Call once the controller has settled the frame.</summary>
    public void BeforeReports(FrameReports reports)
    {
        WriteList<FusionOutcome>(NamedField.FusionOutcomes, reports.Bsm.FusionBatch.Items, Write);
        WriteList<PurificationOutcome>(
            NamedField.PurificationOutcomes,
            reports.Bsm.PurificationBatch.Items,
            static (to, outcome) => to.Whole((long)outcome)
        );
        WriteList<Delivery>(NamedField.Deliveries, CollectionsMarshal.AsSpan(_deliveries), Write);
        WriteList<GhzDelivery>(NamedField.GhzDeliveries, CollectionsMarshal.AsSpan(_ghzDeliveries), Write);
        _deliveries.Clear();
        _ghzDeliveries.Clear();
        AfterChange();
    }

    /// <summary>Notes the counters, from the first frame of format 2 on.</summary>
    public void AfterChange()
    {
        if (_isObserving)
        {
            WriteCounters(writesAll: false);
        }
    }

    public void OnDelivery(in Delivery delivery) => _deliveries.Add(delivery);

    public void OnGhzDelivery(in GhzDelivery delivery) => _ghzDeliveries.Add(delivery);

    public void OnDiscard(Qubit qubit, DiscardReason reason)
    {
        if (reason != DiscardReason.FailedSwap)
        {
            _discarded[qubit] = reason;
        }
    }

    private static void Write(FieldWriter to, Qubit qubit)
    {
        to.Whole(qubit.Link);
        to.Whole(qubit.Cell);
        to.Whole(qubit.BirthSlot);
    }

    private static void Write(FieldWriter to, Fusion fusion)
    {
        to.Whole(fusion.StateId);
        to.Whole(fusion.Qubits.Length);
        foreach (var qubit in fusion.Qubits)
        {
            Write(to, qubit);
        }
    }

    private static void Write(FieldWriter to, Purification round)
    {
        Write(to, round.Kept);
        Write(to, round.Measured);
        to.Whole((long)round.Check);
    }

    private static void Write(FieldWriter to, GhzHandOver handOver)
    {
        Write(to, handOver.State);
        to.Whole(handOver.Corrections);
        to.Whole(handOver.TimeNs);
    }

    private static void Write(FieldWriter to, FusionOutcome outcome)
    {
        to.Whole((long)outcome.Status);
        to.Whole(outcome.Readings);
    }

    private static void Write(FieldWriter to, Delivery delivery)
    {
        var (swap, state, timeNs) = delivery.HandOver;
        WriteDelivery(to, swap.PairId, [swap.A, swap.B], (byte)state, timeNs, delivery.LatencyNs, delivery.Request);
        var predicted = delivery.Predicted;
        to.Real(predicted.X);
        to.Real(predicted.Y);
        to.Real(predicted.Z);
    }

    private static void Write(FieldWriter to, GhzDelivery delivery)
    {
        var (fusion, corrections, timeNs) = delivery.HandOver;
        WriteDelivery(
            to,
            fusion.StateId,
            fusion.Qubits.AsSpan(),
            corrections,
            timeNs,
            delivery.LatencyNs,
            delivery.Request
        );
        to.Real(delivery.PredictedFidelity);
    }

    private static void WriteDelivery(
        FieldWriter to,
        long id,
        ReadOnlySpan<Qubit> qubits,
        byte state,
        long timeNs,
        long latencyNs,
        Request? request
    )
    {
        to.Whole(id);
        to.Whole(qubits.Length);
        foreach (var qubit in qubits)
        {
            to.Whole(qubit.Link);
        }

        to.Whole(state);
        to.Whole(timeNs);
        to.Whole(latencyNs);
        to.Whole(request?.Id + 1 ?? 0);
    }

    private void WriteCounters(bool writesAll)
    {
        var now = controller.Snapshot.Counters;
        for (var index = 0; index < NamedFields.Counters.Count; index++)
        {
            var (name, of) = NamedFields.Counters[index];
            if (of(ref now) - of(ref _written) is var change && (change != 0 || writesAll))
            {
                _content.Whole(change);
                EndField(name, isEssential: true);
            }
        }

        _written = now;
    }

    private void WriteList<T>(NamedField field, ReadOnlySpan<T> items, Action<FieldWriter, T> write)
    {
        if (items.IsEmpty)
        {
            return;
        }

        _content.Whole(items.Length);
        foreach (var item in items)
        {
            write(_content, item);
        }

        EndField(NamedFields.NameOf(field), isEssential: true);
    }

    private void EndField(string name, bool isEssential)
    {
        if (!_numbers.TryGetValue(name, out var number))
        {
            _numbers[name] = number = _numbers.Count;
            record.Whole((long)EventKind.FieldName);
            record.Text(name);
            record.Whole(isEssential ? 1 : 0);
        }

        record.Whole((long)EventKind.Field);
        record.Whole(number);
        record.Bytes(_content.Written);
        _content.Clear();
    }
}
