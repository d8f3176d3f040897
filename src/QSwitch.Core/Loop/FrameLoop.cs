namespace QSwitch.Core;

/// <summary>
/// The one frame loop: it carries the workload and the devices' reports to the controller, and its commands back.
/// It keeps no time itself. A driver calls <see cref="Send()"/> until the lead is full and then <see cref="Settle"/>,
/// as fast as it can or by a clock.
/// </summary>
internal sealed class FrameLoop(Controller controller, IHardware hardware, IArrivalSource? workload) : IDisposable
{
    private const int ArrivalsInABlock = 256;

    private readonly FrameReports _reports = new(controller.State.Links.Length);
    private readonly int _frameSlots = controller.Settings.FrameSlots;
    private readonly int _lead = controller.Settings.Lead;
    private readonly long _slotNs = controller.Settings.SlotNs;
    private readonly bool _lookahead = controller.Settings.Lookahead;
    private readonly bool _isRemote = hardware.IsRemote;
    private readonly Arrival[] _arrivals = new Arrival[ArrivalsInABlock];
    private readonly IDisposable? _ownedWorkload = workload as IDisposable;
    private ArrivalsReadAhead? _workload = workload is null ? null : new(workload, ArrivalsInABlock);
    private readonly FrameCommands _noCommands = new(controller.State.Links.Length);
    private long _eventsSeen;
    private long _quietFrames;
    private bool _hasSentCommands;
    private int _arrivalsRead;
    private int _arrivalsAdmitted;
    private long _admittedUntilSlot = -1;

    /// <summary>
    /// The one way to build a loop with its controller. The loop owns the workload, and not the hardware.
    /// </summary>
    public FrameLoop(ControllerSettings settings, Calibration calibration, IHardware hardware, IArrivalSource? workload)
        : this(new Controller(settings, calibration), hardware, workload) { }

    public Controller Controller => controller;

    /// <summary>Set it before the first frame or request, or not at all.</summary>
    public ILoopJournal? Journal { get; set; }

    /// <summary>
    /// Whether the scenario's own workload runs. A service may have none, and a replay may stand in for a trace.
    /// </summary>
    public bool HasWorkload { get; init; } = workload is not null;

    /// <summary>What the hardware fills with a frame's reports.</summary>
    public FrameReports Reports => _reports;

    public ProblemLog Problems { get; } = new();

    /// <summary>Null for devices that are called directly, whose links cannot fail.</summary>
    public HeraldWatch? Heralds { get; } = hardware.IsRemote ? new(controller.Settings, controller.Calibration) : null;

    /// <summary>The number of the next frame to be sent.</summary>
    public long NextFrame { get; private set; }

    /// <summary>The first slot of the next frame to be sent.</summary>
    public long NextSlot { get; private set; }

    /// <summary>The frames that are over: settled, skipped or written off.</summary>
    public long Frames => NextFrame - controller.InFlight;

    /// <summary>The frames that were skipped, or that a device got after their start.</summary>
    public long LateFrames { get; private set; }

    /// <summary>The end of the last frame that was settled.</summary>
    public long SettledSlots { get; private set; }

    /// <summary>The pulses that the source has reported.</summary>
    public long Pulses { get; private set; }

    /// <summary>How often the devices had to be emptied.</summary>
    public long WriteOffs { get; private set; }

    /// <summary>The frames that were in flight at those times.</summary>
    public long LostFrames { get; private set; }

    /// <summary>Whether the lead leaves room for another frame in flight.</summary>
    public bool CanSend => controller.InFlight <= _lead;

    /// <summary>Plans and sends a whole frame.</summary>
    public void Send() => Send(_frameSlots);

    /// <summary>Plans and sends a frame. Only a run's last may be short, and one of 0 slots closes the run.</summary>
    public void Send(int slots)
    {
        BeginFrame(slots);
        FinishFrame();
    }

    /// <summary>
    /// The first half of <see cref="Send(int)"/>. The protocol's view stays open until <see cref="FinishFrame"/>.
    /// </summary>
    public void BeginFrame(int slots)
    {
        var frame = new Frame(NextFrame, NextSlot, slots);
        if (_lookahead)
        {
            AdmitUntil(controller.InFlight == 0 ? frame.EndSlot : controller.OldestInFlight.Frame.EndSlot);
        }

        controller.BeginPlan(frame);
    }

    public void FinishFrame()
    {
        var commands = controller.EndPlan();
        _hasSentCommands = !commands.IsEmpty;
        hardware.Send(commands);
        Journal?.OnCommands(commands);
        NextFrame++;
        NextSlot = commands.Frame.EndSlot;
    }

    /// <summary>
    /// Waits for the oldest frame in flight and settles it. Returns false if its reports have still not come.
    /// </summary>
    public bool Settle(TimeSpan wait)
    {
        var sent = controller.OldestInFlight;
        if (_isRemote)
        {
            _workload?.ReadUntil(sent.Frame.EndSlot * _slotNs);
            controller.Statistics.UseSpareTime();
        }

        var reception = hardware.Receive(sent, _reports, wait);
        if (reception == Reception.Reported)
        {
            if (_reports.HasProblems && Problems.Add(sent.Frame.Number, _reports) && sent.Frame.Slots > 0)
            {
                LateFrames++;
            }

            Heralds?.Add(sent.Frame, _reports, controller.Snapshot);
            Pulses += _reports.Source.Pulses;
            SettledSlots = sent.Frame.EndSlot;
            AdmitUntil(SettledSlots);
            try
            {
                controller.Settle(_reports);
            }
            finally
            {
                Journal?.OnReports(sent.Frame, _reports);
            }
        }
        else if (reception == Reception.Emptied)
        {
            WriteOffs++;
            LostFrames += controller.InFlight;
            controller.WriteOff();
            Journal?.OnWriteOff();
        }

        return reception != Reception.Waiting;
    }

    /// <summary>Admits an application's request whole, or leaves it <see cref="RequestState.Rejected"/>.</summary>
    public void Submit(Request request)
    {
        Journal?.OnRequest(request);
        controller.Admission.Submit(request);
    }

    /// <summary>Does nothing to a request that has ended.</summary>
    public void Cancel(Request request)
    {
        Journal?.OnCancel(request);
        controller.Admission.Cancel(request);
    }

    /// <summary>Gives up on sending the frames before this one. They keep their numbers, and count as late.</summary>
    public void SkipTo(long frame)
    {
        if (frame > NextFrame)
        {
            Journal?.OnSkip(frame);
            LateFrames += frame - NextFrame;
            (NextFrame, NextSlot) = (frame, frame * _frameSlots);
        }
    }

    /// <summary>
    /// Lets time pass while no report comes: the workload arrives and requests expire, but nothing is delivered.
    /// </summary>
    public void IdleUntil(long slot)
    {
        AdmitUntil(slot);
        Journal?.OnIdle(slot);
        controller.IdleUntil(slot);
    }

    /// <summary>
    /// In device time, passes the frames in which nothing can happen, up to a slot at most, as one. Call it after each
    /// frame has been settled. The run is the same as if every frame had been sent.
    /// </summary>
    public void SkipQuietFrames(long limitSlot)
    {
        if (_hasSentCommands)
        {
            _quietFrames = 0;
            _eventsSeen = -1;
            _hasSentCommands = false;
            return;
        }

        var events = controller.State.Counters.Events;
        _quietFrames = events == _eventsSeen && controller.State.Next.IsEmpty ? _quietFrames + 1 : 0;
        _eventsSeen = events;

        // By now every frame in flight is empty, and was planned from the state as it still is.
        if (_quietFrames <= _lead || Journal is not null || _arrivalsAdmitted == _arrivalsRead && _workload is not null)
        {
            return;
        }

        var untilSlot = Math.Min(limitSlot, hardware.QuietUntilSlot);
        if (untilSlot - NextSlot >= _frameSlots)
        {
            var warmupSlots = controller.Settings.WarmupSlots;
            untilSlot = Math.Min(untilSlot, controller.QuietUntilSlot());
            untilSlot = Math.Min(untilSlot, SettledSlots < warmupSlots ? warmupSlots : untilSlot);
            untilSlot = Math.Min(
                untilSlot,
                _workload is null ? untilSlot : _arrivals[_arrivalsAdmitted].TimeNs / _slotNs
            );
            Pass(Math.Min(untilSlot - NextSlot, int.MaxValue) / _frameSlots);
        }
    }

    public void Dispose()
    {
        controller.Release();
        _ownedWorkload?.Dispose();
    }

    private void Pass(long frames)
    {
        if (frames <= 0)
        {
            return;
        }

        var slots = (int)frames * _frameSlots;
        _noCommands.Frame = new Frame(Frames, SettledSlots, slots);
        hardware.Send(_noCommands);
        hardware.Receive(_noCommands, _reports, TimeSpan.Zero);
        Pulses += _reports.Source.Pulses;
        SettledSlots += slots;
        NextFrame += frames;
        NextSlot += slots;
        controller.PassQuietFrames(frames, SettledSlots, _reports.Detector);
    }

    private void AdmitUntil(long endSlot)
    {
        if (endSlot <= _admittedUntilSlot)
        {
            return;
        }

        _admittedUntilSlot = endSlot;
        do
        {
            _arrivalsAdmitted += controller.Admission.Admit(
                _arrivals.AsSpan(_arrivalsAdmitted, _arrivalsRead - _arrivalsAdmitted),
                endSlot * _slotNs
            );
        } while (_arrivalsAdmitted == _arrivalsRead && ReadArrivals());
    }

    private bool ReadArrivals()
    {
        (_arrivalsRead, _arrivalsAdmitted) = (_workload?.Read(_arrivals) ?? 0, 0);
        if (_arrivalsRead == 0)
        {
            _workload = null;
            return false;
        }

        Journal?.OnArrivals(_arrivals.AsSpan(0, _arrivalsRead));
        return true;
    }
}
