namespace QSwitch.Core;

/// <summary>
/// What the controller believes the switch holds. It changes only by the moves of its parts, each of which also writes
/// its command and its counter, so the three cannot drift apart.
/// </summary>
internal sealed class SwitchState
{
    public readonly SwitchSettings Settings;
    public readonly Calibration Calibration;
    public readonly FidelityPredictor Predictor;
    public readonly LinkMemory[] Links;
    public readonly StorageRules[] Rules;
    public readonly NodeSetState[] Pairs;
    public readonly RequestQueues Requests;
    public readonly PairStock Stock;
    public readonly GhzGroups Ghz;
    public readonly Cells Cells;
    public readonly Operations Operations;
    public readonly PurificationForecast Forecast;

    /// <summary>
    /// The links that must keep a cell free, because their pairs are too old for a minimum fidelity.
    /// </summary>
    public readonly HashSet<int> StaleLinks = [];

    /// <summary>The links that make no room in this frame; see <see cref="RefreshPauses"/>.</summary>
    public readonly HashSet<int> PausedLinks = [];

    public Counters Counters;

    private readonly bool _youngestFirst;
    private Batch<int> _changedPairs = new();

    public SwitchState(SwitchSettings settings, Calibration calibration, FrameCommands first)
    {
        Settings = settings;
        Calibration = calibration;
        Next = first;
        Predictor = new FidelityPredictor(calibration, settings.SlotNs);
        Links = [.. calibration.Links.Select((link, index) => new LinkMemory(index, link.Cells))];
        Rules = [.. calibration.Links.Select((link, index) => new StorageRules(settings, link, Predictor, index))];
        Pairs = [.. calibration.Pairs.All().Select(pair => new NodeSetState { A = (short)pair.A, B = (short)pair.B })];
        var order = new AdmissionOrder();
        Requests = new RequestQueues(Pairs, order);
        Ghz = new GhzGroups(this, order);
        Stock = new PairStock(this);
        Cells = new Cells(this);
        Operations = new Operations(this);
        Forecast = new PurificationForecast(calibration, settings);
        _youngestFirst = settings.QubitOrder == QubitOrder.Youngest;
        Cells.ArmAll();
    }

    /// <summary>The frame that collects commands until it is planned and sent.</summary>
    public FrameCommands Next { get; set; }

    public ISwitchObserver? Observer { get; set; }

    /// <summary>Whether a link has pairs in <see cref="PairList.Reserved"/>.</summary>
    public bool HasReservations { get; set; }

    /// <summary>Whether any waiting request has a priority or a minimum fidelity.</summary>
    public bool HasSpecialRequests => Requests.SpecialCount + Ghz.Requests.SpecialCount > 0;

    /// <summary>
    /// The node pairs whose requests, stock or swaps under way have changed since the last deliveries.
    /// </summary>
    public ReadOnlySpan<int> ChangedPairs => _changedPairs.Items;

    public void MarkChanged(int pairIndex)
    {
        ref var pair = ref Pairs[pairIndex];
        if (!pair.IsChanged)
        {
            pair.IsChanged = true;
            _changedPairs.Add(pairIndex);
        }
    }

    /// <summary>The caller has cleared each pair's own mark.</summary>
    public void ClearChanged() => _changedPairs.Clear();

    public bool HasLinkPairs(in NodeSetState pair) => Links[pair.A].Count > 0 && Links[pair.B].Count > 0;

    public bool HasLinkPairs(GhzGroup group)
    {
        foreach (var node in group.Nodes)
        {
            if (Links[node].Count == 0)
            {
                return false;
            }
        }

        return true;
    }

    public bool CanSwap(int pairIndex) => Operations.Left > 0 && HasLinkPairs(Pairs[pairIndex]);

    /// <summary>The cell whose link pair the qubit order uses next.</summary>
    public int NextCell(int link) => _youngestFirst ? Links[link].YoungestCell : Links[link].OldestCell;

    /// <summary>The belief about the link pair in a cell at a slot.</summary>
    public DecayingPair Predict(LinkMemory link, int cell, long slot) =>
        link.Predict(Predictor, link.QubitIn(cell), slot);

    /// <summary>
    /// Call before a frame's choice. While every unit is busy no request gets a turn, so the links go on refreshing.
    /// </summary>
    public void ForgetStaleLinks()
    {
        if (PausedLinks.Count > 0)
        {
            PausedLinks.Clear();
        }

        if (StaleLinks.Count > 0 && (Operations.Left > 0 || !HasSpecialRequests))
        {
            StaleLinks.Clear();
        }
    }

    public void ReleaseReservations()
    {
        for (var link = 0; HasReservations && link < Links.Length; link++)
        {
            Links[link].Release(PairList.Reserved);
        }

        HasReservations = false;
    }

    public void NotifyDiscard(ReadOnlySpan<Qubit> qubits, DiscardReason reason)
    {
        for (var place = 0; Observer is not null && place < qubits.Length; place++)
        {
            Observer.OnDiscard(qubits[place], reason);
        }
    }

    /// <summary>Discards every link pair that is in no operation, and all stock.</summary>
    public void DiscardEverything(DiscardReason reason)
    {
        Cells.DiscardAll(reason);
        Stock.DropAll(reason);
        Ghz.DropAll(reason);
    }
}
