using Grpc.Core;

namespace QSwitch.Hardware;

/// <summary>
/// The devices' end of the contract, without sockets: which controller is obeyed, and when a run is resumed or the
/// devices are emptied. It is also the in-memory transport to its own devices.
/// </summary>
internal sealed class DeviceHost(DeviceSet devices, string address = "embedded") : IDeviceTransport, IDisposable
{
    private readonly Lock _opening = new();
    private ulong _electionId;
    private HostedRun? _run;

    public string Address => address;

    public DeviceSet Devices => devices;

    /// <summary>
    /// Told of what a device threw in a frame, once the devices are safe. The controller only counts the loss.
    /// </summary>
    public Action<Exception>? OnCrash { get; init; }

    /// <summary>Called between frames, once the reports have gone, for work that they need not wait for.</summary>
    public Action? AfterReports { get; init; }

    /// <summary>
    /// The BSM unit never blocks, and gives each outcome in the frame where it is due, as the emulator's does. Any
    /// other that states a duration is run by a <see cref="TimedBsmUnit"/>.
    /// </summary>
    public bool BsmKeepsDeviceTime { get; init; }

    public Task<Wire.DescribeResponse> DescribeAsync(DeviceRole role, CancellationToken cancellation)
    {
        var description = DeviceFor(role).Describe();
        if (!BsmKeepsDeviceTime && description.Bsm is { DurationNs: > 0, Units: null } unit)
        {
            description = description with { Bsm = unit with { Units = 1 } };
        }

        return Task.FromResult(DescriptionCodec.Encode(description));
    }

    public Task<IDeviceStream> OpenAsync(
        DeviceRole role,
        Wire.OpenRun open,
        IReportSink sink,
        CancellationToken cancellation
    )
    {
        var setup = Checked(role, open);
        lock (_opening)
        {
            if (open.ElectionId < _electionId)
            {
                throw new RpcException(Superseded(_electionId));
            }

            // A try that the controller has given up can still arrive, after the one that replaced it.
            if (_run?.Setup is { } held && held.RunId == setup.RunId && held.Generation > setup.Generation)
            {
                throw new RpcException(new Status(StatusCode.Unavailable, "the run is in a later generation"));
            }

            var isSameRun =
                _run is { HasEnded: false }
                && (_run.Setup.RunId, _run.Setup.Generation) == (setup.RunId, setup.Generation);
            var isNewController = open.ElectionId > _electionId;
            var ending = isNewController
                ? Superseded(open.ElectionId)
                : new Status(StatusCode.DataLoss, "the device was emptied for another run");

            // Even if its run is refused, the controller before it has been told to stop for good.
            _electionId = open.ElectionId;
            if (!isSameRun)
            {
                _run?.End(ending);
                var slowUnit = SlowUnitFor(setup, open.OutcomesMaySpanFrames);
                _run = new HostedRun(Open(setup), setup, slowUnit, OnCrash, AfterReports);
            }
            else if (isNewController)
            {
                _run!.EndStreams(ending);
            }

            return Task.FromResult(_run!.Attach(role, sink));
        }
    }

    /// <summary>Ends every stream, makes the devices safe and forgets the run, as a restart does.</summary>
    public void EndRun(string reason)
    {
        lock (_opening)
        {
            _run?.End(new Status(StatusCode.Unavailable, reason));
        }
    }

    /// <summary>Reads the devices' state from another thread, between two frames.</summary>
    public T BetweenFrames<T>(Func<T> read)
    {
        lock (_opening)
        {
            return _run is null ? read() : _run.BetweenFrames(read);
        }
    }

    public void Dispose() => EndRun("the device is shutting down");

    private static Status Superseded(ulong electionId) =>
        new(StatusCode.Aborted, $"a newer controller has taken over (election id {electionId})");

    private IDevice DeviceFor(DeviceRole role) =>
        devices[role]
        ?? throw new RpcException(new Status(StatusCode.Unimplemented, $"this host has no {role.Name()}"));

    private RunSetup Checked(DeviceRole role, Wire.OpenRun open)
    {
        try
        {
            var setup = OpenRunCodec.Decode(open);
            foreach (var played in setup.Parts.Keys)
            {
                DeviceFor(played);
            }

            return setup.Parts.ContainsKey(role)
                ? setup
                : throw new ContractException($"parts does not name this stream's role, the {role.Name()}");
        }
        catch (ContractException error)
        {
            throw new RpcException(new Status(StatusCode.InvalidArgument, error.Message));
        }
    }

    /// <summary>The BSM unit's calibration, if the run must work its operations off on other threads.</summary>
    private BsmCalibration? SlowUnitFor(RunSetup setup, bool outcomesMaySpanFrames)
    {
        if (!setup.Parts.ContainsKey(DeviceRole.Bsm) || devices.Bsm!.Describe().Bsm is not { DurationNs: > 0 } unit)
        {
            return null;
        }

        if (BsmKeepsDeviceTime)
        {
            return outcomesMaySpanFrames
                ? null
                : throw Statuses.CannotRun("its swaps take time, which needs a controller of version 0.2 or later");
        }

        if (unit.Units is < 1 or > TimedBsmUnit.MostUnits)
        {
            throw Statuses.CannotRun($"it states {unit.Units} units, and can run 1 to {TimedBsmUnit.MostUnits}");
        }

        return outcomesMaySpanFrames ? unit : null;
    }

    private DeviceSet Open(RunSetup setup)
    {
        try
        {
            return devices.Open(setup);
        }
        catch (Exception error)
        {
            // An instrument that did not answer may do so at the next try; a run that it cannot do stays so.
            throw new RpcException(
                new Status(
                    error is BadInputException ? StatusCode.FailedPrecondition : StatusCode.Unavailable,
                    error.Message
                )
            );
        }
    }
}
