namespace QSwitch.Hardware;

/// <summary>
/// The four devices behind the hardware contract, all exchanged with at once. A device that kept its state through a
/// failure resumes where it was. If one lost it, the pairs in the others are worthless too, so all are emptied.
/// </summary>
internal sealed class RemoteHardware : IHardware
{
    // While a device is silent, its timeouts are looked at this often.
    private static readonly TimeSpan PollInterval = TimeSpan.FromMilliseconds(20);

    private readonly ReportSignal _signal = new();
    private readonly RemoteDevice[] _devices;
    private readonly RecoverySettings _recovery;
    private readonly ReportChecker _checker;
    private RunSetup _run = null!;
    private RunClock? _clock;
    private bool _isEmptiedUntold;

    public RemoteHardware(IReadOnlyList<DevicePlacement> placements, Calibration calibration, RecoverySettings recovery)
    {
        _recovery = recovery;
        _devices = [.. placements.Select(placement => new RemoteDevice(placement, recovery, _signal))];
        _checker = new ReportChecker(calibration);
    }

    public bool IsRemote => true;

    public IReadOnlyList<DeviceHealth> Health => [.. _devices.Select(device => device.Health)];

    public string? LastLoss { get; private set; }

    public bool IsEveryDeviceUp => Array.TrueForAll(_devices, device => device.IsUp);

    public void Open(RunSetup run)
    {
        _run = run;
        _clock = run.Start is { } start ? new RunClock(start) : null;
        _checker.Reset(_devices.Select(device => device.Placement));
        var firstContact = _recovery.FirstContact();
        DevicePlacement.WaitForAll([
            .. _devices.Select(device => (device.Placement, device.Open(OpeningFor(device), firstContact))),
        ]);
        Poll();
    }

    public void Send(FrameCommands commands)
    {
        // Until the loop has heard that the devices were emptied, its commands name pairs that are gone.
        if (!_isEmptiedUntold)
        {
            foreach (var device in _devices)
            {
                device.Send(commands);
            }

            Array.ForEach(_devices, device => device.Flush());
        }
    }

    public Reception Receive(FrameCommands sent, FrameReports reports, TimeSpan wait)
    {
        if (!WaitForReports(wait))
        {
            return Reception.Waiting;
        }

        if (_isEmptiedUntold)
        {
            _isEmptiedUntold = false;
            return Reception.Emptied;
        }

        Collect(sent, reports);
        return Reception.Reported;
    }

    public bool WaitForReports(TimeSpan wait)
    {
        var started = _recovery.Time.GetTimestamp();
        while (true)
        {
            _signal.Reset();
            Poll();
            if (_isEmptiedUntold || Array.TrueForAll(_devices, device => device.HasAnswer))
            {
                return true;
            }

            var missing = 0;
            foreach (var device in _devices)
            {
                missing += device.HasAnswer ? 0 : 1;
                device.Await(TimeSpan.FromTicks(_run.FrameSlots * _run.SlotNs / TimeSpan.NanosecondsPerTick));
            }

            var left = wait - _recovery.Time.GetElapsedTime(started);
            if (left <= TimeSpan.Zero)
            {
                return false;
            }

            // In real time a report's arrival is timed, so a thread that has nothing else to do must read it.
            left = left < PollInterval ? TimeSpan.FromMilliseconds(Math.Ceiling(left.TotalMilliseconds)) : PollInterval;
            if (_clock is not null || !Array.Find(_devices, device => !device.HasAnswer)!.TryReceive(left))
            {
                _signal.Wait(missing, left);
            }
        }
    }

    public void Poll()
    {
        foreach (var device in _devices)
        {
            device.Poll();
        }

        // In device time the frames that were reported before the loss are settled first, so that a run repeats however
        // soon the loss is noticed. A device that came back untouched will not report them: its host runs no frame
        // without the roles that have been given up.
        if (
            Array.Exists(_devices, device => device.HasLostState)
            && (
                _run.Start is not null
                || Array.Exists(_devices, device =>
                    !device.HasAnswer && (device.HasLostState || device.MayHaveLostState)
                )
            )
        )
        {
            var lost = Array.Find(_devices, device => device.HasLostState)!;
            LastLoss = $"{lost.Placement}: {lost.Health.Error}";
            _run = _run with { Generation = _run.Generation + 1 };
            _isEmptiedUntold = true;
            _checker.Reset(_devices.Select(device => device.Placement));
            foreach (var device in _devices)
            {
                device.StartAfresh(OpeningFor(device));
            }
        }
    }

    public void Dispose()
    {
        foreach (var device in _devices)
        {
            device.Dispose();
        }
    }

    private Wire.OpenRun OpeningFor(RemoteDevice device)
    {
        var parts = _devices
            .Select(other => other.Placement)
            .Where(other => other.Transport == device.Placement.Transport)
            .ToDictionary(other => other.Role, other => other.Links);
        return OpenRunCodec.Encode(_run with { Parts = parts }, _recovery.ElectionId);
    }

    private void Collect(FrameCommands sent, FrameReports reports)
    {
        reports.Clear();
        foreach (var device in _devices)
        {
            var answer = device.TakeAnswer();
            try
            {
                _checker.Accept(device.Placement, answer.Report, sent, reports);
            }
            catch (ContractException error)
            {
                throw new HardwareException(
                    $"In frame {sent.Frame.Number}, {device.Placement} broke the hardware contract: {error.Message}."
                );
            }

            if (_clock is not null && sent.Frame.Slots > 0)
            {
                TallyTiming(device, answer, sent.Frame, reports[device.Placement.Role]);
            }
        }
    }

    private void TallyTiming(RemoteDevice device, DeviceAnswer answer, Frame frame, DeviceReport report)
    {
        var arrivedNs = _clock!.NowNs - (long)_recovery.Time.GetElapsedTime(answer.ArrivedAt).TotalNanoseconds;
        var roundTripNs = (long)_recovery.Time.GetElapsedTime(answer.SentAt, answer.ArrivedAt).TotalNanoseconds;
        var overdueNs = Math.Min(arrivedNs - frame.EndSlot * _run.SlotNs, roundTripNs) - device.Description.DeadTimeNs;
        if (device.Timing.Add(answer.Report, overdueNs, _run.FrameSlots * _run.SlotNs) is { } problem)
        {
            report.AddProblem(problem);
        }
    }
}
