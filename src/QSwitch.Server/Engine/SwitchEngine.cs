using System.Diagnostics;
using System.Runtime.CompilerServices;

namespace QSwitch.Server;

/// <summary>
/// The frame loop on a thread of its own, which alone touches the controller. It opens no socket:
/// <see cref="SwitchCalls"/> is its API, and <see cref="ControlServer"/> serves that. Whoever made the rig disposes it,
/// after the engine.
/// </summary>
internal sealed partial class SwitchEngine : IAsyncDisposable
{
    // Slot 0 lies this far ahead, so that the devices are open and have the first frames by then.
    private static readonly TimeSpan StartDelay = TimeSpan.FromMilliseconds(300);
    private static readonly TimeSpan ClosingTime = TimeSpan.FromMilliseconds(300);

    private readonly TaskCompletionSource<RunEnding> _completion = new(
        TaskCreationOptions.RunContinuationsAsynchronously
    );
    private readonly CancellationTokenSource _ended = new();
    private readonly Mailbox _mailbox = new();
    private readonly IEngineAttachment[] _attachments;
    private readonly IChangeSink _changes;
    private readonly ILogger _logger;
    private IPacer? _pacer;
    private volatile bool _hasStarted;
    private volatile bool _isStopping;
    private long _writeOffsLogged;

    /// <summary>Touches no device yet. Calls wait until <see cref="Start"/>.</summary>
    /// <exception cref="BadInputException">The scenario cannot be served under that clock.</exception>
    public SwitchEngine(Scenario scenario, Rig rig, EngineOptions options)
    {
        Settings = Pace.SettingsFor(scenario, options.Clock, rig.Devices).WithProtocol(options.Protocol);
        var scheduler =
            options.Protocol is null && scenario.Scheduler is { } named
                ? new ServedScheduler(named, options.Logging.CreateLogger<ServedScheduler>())
                : null;
        Settings = scheduler?.Guard(scenario, Settings, options.Clock) ?? Settings;
        Run = new EngineRun(
            scenario,
            rig.CreateLoop(scenario, Settings, scenario.Workload.IsGiven),
            rig,
            Settings.NewRun(scenario.Nodes.Count)
        )
        {
            Scheduler = scheduler,
        };
        Options = options;
        Verdict = new ServiceVerdict(Run, options.Clock);
        Assessment = new LiveAssessment(this);
        _attachments = [.. options.Attachments];
        _logger = options.Logging.CreateLogger<SwitchEngine>();
        Health = new HealthWatch(rig.Hardware, _logger);
        Feeds = new SwitchFeeds(scenario.Nodes.Count);
        KeyRates = new KeyRateReader(Run.Loop.Controller, scenario.Nodes, options.Clock);
        Messages = new ApiMessages(scenario.Nodes, Run.Setup.RunId, isStored: options.State is not null);
        if (options.State is { } database)
        {
            Store = new RequestStore(database, Feeds, Messages, options.Logging.CreateLogger<RequestStore>());
            Store.FailureChanged += Health.Changed.Pulse;
        }

        _changes = Store as IChangeSink ?? new ChangePublisher(Feeds);
        Requests = new RequestTable(new RequestAdmission(Run.Loop, scenario.Nodes), _changes, _attachments);
        Events = new ClientEvents(Requests, Feeds, Settings.WarmupSlots * Settings.SlotNs);
    }

    public EngineOptions Options { get; }

    public ControllerSettings Settings { get; }

    /// <summary>Its loop and its rig's health are for the loop's thread alone: see <see cref="InvokeAsync"/>.</summary>
    public EngineRun Run { get; private set; }

    public ServiceVerdict Verdict { get; }

    public LiveAssessment Assessment { get; }

    public HealthWatch Health { get; }

    public SwitchFeeds Feeds { get; }

    public RequestTable Requests { get; }

    public ClientEvents Events { get; }

    public ApiMessages Messages { get; }

    public RequestStore? Store { get; }

    public KeyRateReader KeyRates { get; }

    /// <summary>Set before the start by the service's telemetry, if it has any.</summary>
    public IStatusJudge? Judge { get; set; }

    /// <summary>The switch's clock, for the loop's thread.</summary>
    public long NowNs => _pacer!.NowNs;

    /// <summary>
    /// Ends when the loop has stopped and the devices have been let go, with the error if it did not stop by request.
    /// </summary>
    public Task<RunEnding> Completion => _completion.Task;

    /// <summary>Cancelled when the loop has stopped. <see cref="EndStatus"/> then says why.</summary>
    public CancellationToken Ended => _ended.Token;

    public Status EndStatus { get; private set; }

    /// <summary>
    /// False during the warm-up, before the loop runs. <see cref="HealthWatch.Changed"/> tells of its end.
    /// </summary>
    public bool HasStarted => _hasStarted;

    /// <summary>Takes the devices over and starts the loop.</summary>
    /// <exception cref="HardwareException">A device cannot be reached, or refuses the run.</exception>
    public SwitchEngine Start()
    {
        var (loop, hardware, isManual) = (Run.Loop, Run.Rig.Hardware, Options.Clock == ClockMode.Manual);
        Run = Run with
        {
            Setup = Run.Setup with
            {
                Start = isManual ? null : DateTimeOffset.UtcNow + (hardware.IsRemote ? StartDelay : TimeSpan.Zero),
            },
        };
        _pacer = isManual
            ? new ManualPacer(loop, hardware, _mailbox, Health, Options.Patience)
            : new RealTimePacer(loop, hardware, _mailbox, new RunClock(Run.Setup.Start!.Value));
        var started = 0;
        try
        {
            for (; started < _attachments.Length; started++)
            {
                _attachments[started].OnStart(Run);
            }

            loop.Controller.AddObserver(Events);
            Array.ForEach(_attachments, attachment => loop.Controller.AddObserver(attachment.Observer));
            Store?.Start(Run.Setup, Requests);
            Run.Rig.Hardware.Open(Run.Setup);
        }
        catch (Exception error)
        {
            End(new RunEnding(Error: error.Message), TimeSpan.Zero, _attachments[..started]);
            throw;
        }

        new Thread(RunLoop) { IsBackground = true, Name = "frame loop" }.Start();
        _hasStarted = true;
        Health.Changed.Pulse();
        return this;
    }

    /// <summary>Runs something short on the loop's thread, between two frames.</summary>
    /// <exception cref="RpcException">Too many calls are waiting, or the loop has stopped.</exception>
    public Task<T> InvokeAsync<T>(Func<T> action) => _mailbox.PostAsync(action);

    /// <summary>Returns once the manual clock has run that many frames.</summary>
    public async Task AdvanceAsync(long frames, CancellationToken cancellation) =>
        await await InvokeAsync(() => _pacer!.Advance(frames, cancellation));

    /// <summary>Stops the loop and the source, and fails the calls and streams that are open.</summary>
    public Task<RunEnding> StopAsync()
    {
        if (_pacer is null && !Completion.IsCompleted)
        {
            End(default, TimeSpan.Zero, []);
        }

        _isStopping = true;
        _mailbox.Wake();
        return Completion;
    }

    public async ValueTask DisposeAsync() => await StopAsync();

    // The runtime would otherwise stop this thread after some thousands of frames, to compile its loop again.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void RunLoop()
    {
        PromptThread.Ask();
        var (ending, started) = (default(RunEnding), Stopwatch.GetTimestamp());
        try
        {
            while (!_isStopping)
            {
                _mailbox.RunSome();
                Publish(_pacer!.Turn());
            }

            SendLastHandOvers();
        }
        catch (Exception error)
        {
            ending = new RunEnding(Error: error.Message);
            if (error is not (HardwareException or ProtocolException or BadInputException or IOException))
            {
                LogCrash(_logger, error);
            }
        }

        End(ending, Stopwatch.GetElapsedTime(started), _attachments);
    }

    private void Publish(in Tick tick)
    {
        Health.Look();
        Store?.WithdrawRefused(Requests);
        _changes.EndTurn(NowNs);
        foreach (var attachment in _attachments)
        {
            attachment.OnTick(tick);
        }

        // Only the 1st, 2nd, 4th, … is logged, so that a device that keeps failing cannot flood the log.
        if (Run.Loop.WriteOffs >= Math.Max(1, 2 * _writeOffsLogged))
        {
            LogWriteOff(_logger, _writeOffsLogged = Run.Loop.WriteOffs);
        }
    }

    /// <summary>
    /// Closes the run in good order, unless the devices are down or the frames in flight would take too long.
    /// </summary>
    private void SendLastHandOvers()
    {
        var (loop, started) = (Run.Loop, Stopwatch.GetTimestamp());
        var isQuick =
            Options.Clock == ClockMode.Manual || loop.NextSlot * Settings.SlotNs - NowNs < ClosingTime.TotalNanoseconds;
        if (isQuick && Health.Down.Count == 0 && SettleAll())
        {
            loop.Send(slots: 0);
            SettleAll();
        }

        bool SettleAll()
        {
            while (loop.Controller.InFlight > 0 && loop.Settle(ClosingTime - Stopwatch.GetElapsedTime(started)))
            {
                Publish(default);
            }

            return loop.Controller.InFlight == 0;
        }
    }

    private void End(RunEnding ending, TimeSpan wall, IEngineAttachment[] started)
    {
        try
        {
            EndStatus = new Status(
                StatusCode.Unavailable,
                ending.Error is { } error ? $"The service has stopped. {error}" : "The service is shutting down."
            );
            Run.Rig.Hardware.Dispose();
            _mailbox.Close(new RpcException(EndStatus));
            _pacer?.FailAdvances(EndStatus);
            _changes.EndTurn(_pacer?.NowNs ?? 0);
            Store?.Close(ClosingTime);
            _ = _ended.CancelAsync();
            Run.Loop.Dispose();
            Array.ForEach(started, attachment => attachment.OnEnd(ending, wall));
        }
        catch (Exception error)
        {
            LogCrash(_logger, error);
            ending = ending with { Error = ending.Error ?? error.Message };
        }

        _completion.SetResult(ending);
    }

    [LoggerMessage(LogLevel.Critical, "The frame loop has failed")]
    private static partial void LogCrash(ILogger logger, Exception error);

    [LoggerMessage(
        LogLevel.Warning,
        "A device lost its state, so all pairs in the switch were written off ({WriteOffs}× so far). "
            + "Requests go on waiting"
    )]
    private static partial void LogWriteOff(ILogger logger, long writeOffs);
}
