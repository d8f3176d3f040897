using System.Runtime.CompilerServices;
using Grpc.Core;

namespace QSwitch.Hardware;

/// <summary>
/// One run on a host: it joins the roles' streams into frames, runs each frame once, and keeps the latest reports for
/// a controller that asks again. In device time a frame runs on the thread that completes it, and in real time on a
/// thread that keeps to the clock.
/// </summary>
internal sealed class HostedRun
{
    private static readonly TimeSpan HungFrame = TimeSpan.FromSeconds(1);

    // Held briefly, and never while a device runs. Where both are held, _running is taken first.
    private readonly object _gate = new();
    private readonly Lock _running = new();
    private readonly CancellationTokenSource _ended = new();
    private readonly FrameRunner _runner;
    private readonly RoleState[] _roles;
    private readonly Queue<ArrivedCommands[]> _ready = new();
    private readonly RunClock? _clock;
    private readonly Action<Exception>? _onCrash;
    private readonly Action? _afterReports;
    private long _lastTaken = -1;
    private long _lastReported = -1;

    public HostedRun(
        DeviceSet devices,
        RunSetup setup,
        BsmCalibration? slowUnit,
        Action<Exception>? onCrash,
        Action? afterReports
    )
    {
        Setup = setup;
        _onCrash = onCrash;
        _afterReports = afterReports;
        _clock = setup.Start is { } start ? new RunClock(start) : null;
        _runner = new FrameRunner(devices, setup, _clock, slowUnit);
        _roles = [.. setup.Parts.Keys.Order().Select(role => new RoleState(role, Window))];
        if (_clock is not null)
        {
            new Thread(RunByTheClock) { IsBackground = true, Name = "device frames" }.Start();
        }
    }

    public RunSetup Setup { get; }

    public bool HasEnded => _ended.IsCancellationRequested;

    private int Window => Setup.Lead + 2;

    public IDeviceStream Attach(DeviceRole role, IReportSink sink)
    {
        lock (_gate)
        {
            var state = Array.Find(_roles, state => state.Role == role)
                ?? throw new RpcException(
                    new Status(StatusCode.InvalidArgument, $"this run was opened without the {role.Name()}")
                );
            state.Fail(new Status(StatusCode.Unavailable, "a newer stream has replaced this one"));
            state.Inbox.Clear();
            var opened = _lastTaken < 0 ? new Wire.RunOpened() : new Wire.RunOpened { LastFrame = _lastTaken };
            return state.Session = new RoleSession(this, state, sink, opened);
        }
    }

    public void EndStreams(Status status)
    {
        lock (_gate)
        {
            Array.ForEach(_roles, state => state.Fail(status));
        }

        GoSafe(_roles.Select(state => state.Role), evenIfEnded: true);
    }

    /// <summary>When this returns, the devices are safe and no further frame will run.</summary>
    public void End(Status status)
    {
        lock (_gate)
        {
            if (HasEnded)
            {
                return;
            }

            _ended.Cancel();
            _ready.Clear();
            Monitor.Pulse(_gate);
        }

        _runner.Stop();
        EndStreams(status);
    }

    public T BetweenFrames<T>(Func<T> action)
    {
        lock (_running)
        {
            return action();
        }
    }

    public void Submit(RoleSession session, Wire.FrameCommands commands)
    {
        var isLate = _clock is not null && commands.Slots > 0 && _clock.NowNs > commands.StartSlot * Setup.SlotNs;
        lock (_gate)
        {
            if (session.State.Session != session)
            {
                return;
            }

            if (Accept(session, new ArrivedCommands(session.State.Role, commands, isLate)) is { } failure)
            {
                session.State.Fail(failure);
            }

            if (_ready.Count == 0)
            {
                return;
            }

            if (_clock is not null)
            {
                Monitor.Pulse(_gate);
                return;
            }
        }

        lock (_running)
        {
            while (TakeReady(wait: false) is { } frame)
            {
                Begin(frame);
                Finish();
            }
        }
    }

    public void Detach(RoleSession session)
    {
        lock (_gate)
        {
            if (HasEnded || (session.State.Session is { } current && current != session))
            {
                return;
            }

            session.State.Session = null;
            session.State.Inbox.Clear();
        }

        GoSafe([session.State.Role], evenIfEnded: false);
    }

    /// <summary>Once the run has ended, the devices may belong to the next, and only its end may touch them.</summary>
    private void GoSafe(IEnumerable<DeviceRole> roles, bool evenIfEnded)
    {
        if (!_running.TryEnter(HungFrame))
        {
            // A device that hangs must not leave the source on beside it.
            _runner.GoSafe([DeviceRole.Source]);
            _running.Enter();
        }

        try
        {
            if (evenIfEnded || !HasEnded)
            {
                _runner.GoSafe(roles);
            }
        }
        finally
        {
            _running.Exit();
        }
    }

    private Status? Accept(RoleSession session, ArrivedCommands arrived)
    {
        var (state, number) = (session.State, arrived.Commands.Number);
        if (number <= session.LastSent)
        {
            return new Status(
                StatusCode.InvalidArgument,
                $"frame {number} came after frame {session.LastSent} on one stream"
            );
        }

        session.LastSent = number;
        if (number <= _lastTaken)
        {
            return number > _lastReported || state.TryRepeat(number)
                ? null
                : new Status(StatusCode.DataLoss, $"the report of frame {number} is not kept");
        }

        if (state.Inbox.Count + _ready.Count >= Window)
        {
            return new Status(
                StatusCode.InvalidArgument,
                $"more than lead + 1 = {Setup.Lead + 1} frames are unanswered"
            );
        }

        state.Inbox.Enqueue(arrived);
        if (Array.TrueForAll(_roles, state => state.Inbox.Count > 0))
        {
            _ready.Enqueue(Array.ConvertAll(_roles, state => state.Inbox.Dequeue()));
            _lastTaken = number;
        }

        return null;
    }

    private ArrivedCommands[]? TakeReady(bool wait)
    {
        lock (_gate)
        {
            while (wait && _ready.Count == 0 && !HasEnded)
            {
                Monitor.Wait(_gate);
            }

            return _ready.TryDequeue(out var frame) ? frame : null;
        }
    }

    // The runtime would otherwise stop this thread after some thousands of frames, to compile its loop again.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void RunByTheClock()
    {
        PromptThread.Ask();
        while (TakeReady(wait: true) is { } frame)
        {
            var (commands, token) = (frame[0].Commands, _ended.Token);
            _clock!.SleepUntil(commands.StartSlot * Setup.SlotNs, token);
            Begin(frame);
            _clock.SleepUntil((commands.StartSlot + commands.Slots) * Setup.SlotNs, token);
            Finish();
        }
    }

    private void Begin(ArrivedCommands[] frame)
    {
        lock (_running)
        {
            try
            {
                // In real time, frames that were queued when the controller went must not fire.
                var isAbandoned =
                    _clock is not null
                    && Array.Exists(_roles, state => state is { Role: DeviceRole.Source, Session: null });
                if (!HasEnded)
                {
                    _runner.Begin(frame, isAbandoned);
                }
            }
            catch (Exception error)
            {
                EndAfter(error);
            }
        }
    }

    private void Finish()
    {
        Wire.FrameReport[] reports = [];
        lock (_running)
        {
            try
            {
                reports = HasEnded ? [] : _runner.Finish();
            }
            catch (Exception error)
            {
                EndAfter(error);
            }
        }

        lock (_gate)
        {
            for (var index = 0; index < reports.Length; index++)
            {
                _lastReported = reports[index].Number;
                _roles[index].Publish(reports[index]);
            }

            Array.ForEach(_roles, state => state.Session?.Sink.Flush());
        }

        lock (_running)
        {
            if (!HasEnded)
            {
                _afterReports?.Invoke();
            }
        }
    }

    private void EndAfter(Exception error)
    {
        if (error is ContractException)
        {
            End(new Status(StatusCode.InvalidArgument, error.Message));
            return;
        }

        End(new Status(StatusCode.DataLoss, error.Message));
        _onCrash?.Invoke(error);
    }
}
