namespace QSwitch.Core;

/// <summary>
/// The scheduler as a pure state machine: requests and reports go in, commands come out. It reads no clock and opens
/// no socket. Planning is the half of a frame before the devices run, and <see cref="Settle"/> the half after.
/// </summary>
internal sealed class Controller
{
    private readonly Protocol _protocol;
    private readonly Expiry? _expiry;
    private readonly FixedPurification? _purification;
    private readonly RoomMaker _roomMaker;
    private readonly Outcomes _outcomes;
    private readonly Deliverer _deliverer;
    private readonly GhzDeliverer _ghzDeliverer;
    private readonly HeraldIntake _heralds;

    // A ring: the frames in flight, oldest first, and after them the one that is collecting commands.
    private readonly FrameCommands[] _frames;
    private int _oldest;
    private int _next;

    // The time that passed while reports were overdue. No delivery is dated before it, however old its frame.
    private long _stalledUntilSlot;

    public Controller(ControllerSettings settings, Calibration calibration)
    {
        Settings = settings;
        _frames = [.. Enumerable.Range(0, settings.Lead + 2).Select(_ => new FrameCommands(calibration.Links.Count))];
        State = new SwitchState(settings, calibration, _frames[0]);
        Statistics = new RunStatistics(
            calibration.Pairs.Count,
            settings.WarmupSlots,
            settings.SlotNs,
            settings.FidelityThreshold
        );
        Throughput = new ThroughputMeter(settings.WarmupSlots, settings.FrameSlots);
        Snapshot = new SwitchSnapshot(State, Statistics);
        Admission.Saturate(State);
        _protocol = settings.Protocol.Create(State, settings);
        Admission = new Admission(State, Statistics, _protocol);
        _expiry = Expiry.For(State);
        _purification = FixedPurification.For(State);
        _roomMaker = new RoomMaker(State, _protocol);
        _deliverer = new Deliverer(State, Admission, Statistics);
        _ghzDeliverer = new GhzDeliverer(State, Admission, Statistics);
        _outcomes = new Outcomes(State, _deliverer);
        _heralds = new HeraldIntake(State, _protocol);
    }

    /// <summary>For Core and its tests alone. Everything else reads <see cref="Snapshot"/>.</summary>
    public SwitchState State { get; }

    public SwitchSnapshot Snapshot { get; }

    public ControllerSettings Settings { get; }

    public Calibration Calibration => State.Calibration;

    public RunStatistics Statistics { get; }

    public ThroughputMeter Throughput { get; }

    public Admission Admission { get; }

    /// <summary>The frames planned and not yet settled: at most the lead and one.</summary>
    public int InFlight { get; private set; }

    public FrameCommands OldestInFlight => _frames[_oldest];

    /// <summary>Lets one more observer hear what the controller does. Call it before the first frame.</summary>
    public void AddObserver(ISwitchObserver? observer)
    {
        if (observer is not null)
        {
            State.Observer = State.Observer is { } first ? new ObserverPair(first, observer) : observer;
        }
    }

    /// <summary>
    /// Whether the protocol can ever serve two nodes. One that plans from rates cannot where it has none.
    /// </summary>
    public bool Serves(int nodeA, int nodeB) => _protocol.Serves(Calibration.Pairs.IndexOf(nodeA, nodeB));

    /// <summary>The highest minimum fidelity that can be promised to two nodes, or to more for a GHZ state.</summary>
    public double BestFidelity(params IEnumerable<int> nodes) => State.Forecast.BestFidelity([.. nodes.Order()]);

    /// <summary>
    /// Expires what is too old, and lets the protocol choose. More moves may follow until <see cref="EndPlan"/>.
    /// </summary>
    public void BeginPlan(in Frame frame)
    {
        State.Next.Frame = frame;
        if (frame.Slots > 0)
        {
            State.Cells.ArmDue();
            _expiry?.DiscardLinkPairs(frame.StartSlot);
            _expiry?.DiscardStock(InFlight == 0 ? frame.StartSlot : OldestInFlight.Frame.StartSlot);
            State.Operations.BeginFrame(frame);
            State.ForgetStaleLinks();
            _protocol.Choose(frame);
        }
    }

    /// <summary>
    /// Purifies and makes room. The commands stay unchanged until the frame is settled or written off.
    /// </summary>
    public FrameCommands EndPlan()
    {
        var commands = State.Next;
        if (commands.Frame.Slots > 0)
        {
            _protocol.EndChoice();
            State.ReleaseReservations();
            _purification?.Purify();
            State.Operations.EndFrame();
            Statistics.SampleStored(State.Counters.LinkPairsStored, commands.Frame.EndSlot);
            _roomMaker.MakeRoom();
            State.Cells.StartResets();
        }

        InFlight++;
        _next = After(_next);
        State.Next = _frames[_next];
        State.Next.Clear();
        return commands;
    }

    /// <summary>
    /// Takes the reports of the oldest frame in flight: stocks its swaps, delivers, and stores its heralds.
    /// </summary>
    public void Settle(FrameReports reports)
    {
        var frame = OldestInFlight.Frame;
        _oldest = After(_oldest);
        InFlight--;
        if (frame.Slots == 0)
        {
            return;
        }

        var startSlot = Math.Max(frame.StartSlot, _stalledUntilSlot);
        var startNs = startSlot * Settings.SlotNs;
        var endNs = Math.Max(frame.EndSlot, _stalledUntilSlot) * Settings.SlotNs;

        // Only after skipped frames or a stall does this find stock that planning did not.
        _expiry?.DiscardStock(startSlot);
        Admission.ExpireRequests(frame.StartSlot * Settings.SlotNs);
        _deliverer.BeginFrame(startNs, endNs);
        _outcomes.Take(frame, reports.Bsm);
        DeliverPairs();
        if (State.Ghz.StockTotal > 0)
        {
            _ghzDeliverer.Deliver(startNs, endNs);
        }

        EndFrame(frame);
        _heralds.RetireCells(reports.Memory.DeadCellBatch.Items);
        _heralds.Store(reports.Detector);
    }

    /// <summary>
    /// Time has passed with no report: requests expire, and pairs that are reported later are delivered later.
    /// </summary>
    public void IdleUntil(long slot)
    {
        Admission.ExpireRequests(slot * Settings.SlotNs);
        _stalledUntilSlot = slot;
    }

    /// <summary>
    /// The devices have been emptied: every pair and every frame in flight is lost, and the requests go on waiting.
    /// </summary>
    public void WriteOff()
    {
        _oldest = _next;
        InFlight = 0;
        _outcomes.WriteOff();
        State.DiscardEverything(DiscardReason.Lost);
        State.Cells.ArmAll();
    }

    /// <summary>
    /// If the latest frames have changed nothing: the first slot at which the controller may act with no herald or
    /// request to prompt it.
    /// </summary>
    public long QuietUntilSlot()
    {
        // What a priority reserves, whether stock keeps a promise, and which links pause, change with time alone.
        var priorities = State.Requests.PriorityCount + State.Ghz.Requests.PriorityCount;
        var hasStockForPromises = State.Ghz.StockTotal > 0 || (State.HasSpecialRequests && State.Stock.Total > 0);
        if (priorities > 0 || hasStockForPromises || State.PausedLinks.Count > 0)
        {
            return 0;
        }

        var slot = Math.Min(_protocol.IdleUntilSlot, State.Cells.NextArmSlot);

        // A unit can be taken again in the frame in which its operation ends.
        slot = Math.Min(slot, _outcomes.NextEndSlot - Settings.FrameSlots);
        slot = Math.Min(slot, _expiry?.LastQuietSlot ?? slot);
        return Math.Min(slot, Admission.NextDeadlineNs / Settings.SlotNs ?? slot);
    }

    /// <summary>Counts frames in which nothing has happened, and moves those in flight past them.</summary>
    /// <param name="frames">How many.</param>
    /// <param name="settledSlots">The end of the last of them.</param>
    /// <param name="report">The attempts of them all.</param>
    public void PassQuietFrames(long frames, long settledSlots, DetectorReport report)
    {
        var frameSlots = Settings.FrameSlots;
        for (int moved = 0, index = _oldest; moved < InFlight; moved++, index = After(index))
        {
            ref var frame = ref _frames[index].Frame;
            frame = frame with { Number = frame.Number + frames, StartSlot = frame.StartSlot + frames * frameSlots };
        }

        Statistics.SampleStored(State.Counters.LinkPairsStored, settledSlots + (long)InFlight * frameSlots);
        EndFrame(new Frame(0, settledSlots - frameSlots, frameSlots));
        _heralds.Store(report);
    }

    /// <summary>Ends what the protocol has started, such as a process.</summary>
    public void Release() => _protocol.Release();

    private int After(int index) => index + 1 == _frames.Length ? 0 : index + 1;

    private void EndFrame(in Frame frame)
    {
        Statistics.Backlog.SampleSwitch(State.Requests.Backlog, frame.EndSlot);
        Throughput.EndFrame(frame, State.Counters.Delivered);
    }

    private void DeliverPairs()
    {
        var state = State;
        foreach (var index in state.ChangedPairs)
        {
            ref var pair = ref state.Pairs[index];
            pair.IsChanged = false;
            if (pair.Stock > 0)
            {
                _deliverer.DeliverStock(index);
            }

            if (pair.Unclaimed > 0)
            {
                state.Stock.DropUnclaimed(ref pair);
            }

            _protocol.AfterDeliveries(index);
            while (state.Stock.Total > Limits.StockPerSwitch && pair.Stock > 0)
            {
                state.Stock.DropOldest(ref pair, DiscardReason.Room);
            }

            _expiry?.Watch(index);
            Statistics.Backlog.SamplePair(index, pair.Waiting);
        }

        state.ClearChanged();
    }
}
