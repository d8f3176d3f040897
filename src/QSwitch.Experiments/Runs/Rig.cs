using System.Net;
using QSwitch.Emulator.Hosting;

namespace QSwitch.Experiments;

/// <summary>A device, where it is, and what it said of itself.</summary>
internal sealed record RigDevice(DevicePlacement Placement, DeviceDescription Description);

/// <summary>The devices of one run: found, described and checked against each other, but not yet opened.</summary>
internal sealed class Rig : IDisposable
{
    private readonly Dictionary<Uri, GrpcDeviceTransport> _transports = [];
    private SwitchEmulator? _emulator;
    private DeviceHost? _embedded;
    private DeviceHost? _own;
    private EmulatorServer? _loopback;

    private Rig()
    {
    }

    public IHardware Hardware { get; private set; } = null!;

    public IReadOnlyList<RigDevice> Devices { get; private set; } = [];

    /// <summary>What the devices said, with the scenario's values where they said nothing.</summary>
    public Calibration Calibration { get; private set; } = null!;

    /// <summary>Where that differs from the scenario.</summary>
    public IReadOnlyList<string> Warnings { get; private set; } = [];

    /// <summary>Each device's health. Devices that are called directly cannot be down, and have none.</summary>
    public IReadOnlyList<DeviceHealth> Health => (Hardware as RemoteHardware)?.Health ?? [];

    /// <summary>Where the rig's own emulator listens; null unless it is reached over gRPC.</summary>
    public Uri? LoopbackUrl => _loopback?.Url;

    /// <param name="scenario">The switch.</param>
    /// <param name="choice">Where the devices are that have no place of their own.</param>
    /// <param name="recovery">How to wait for them.</param>
    /// <param name="own">The caller's devices in this process. Each plays its role on every link, whatever the scenario says.</param>
    /// <exception cref="HardwareException">A device cannot be reached.</exception>
    /// <exception cref="BadInputException">The devices do not fit the scenario, or each other.</exception>
    public static Rig Connect(Scenario scenario, HardwareChoice choice, RecoverySettings? recovery = null, DeviceSet? own = null)
    {
        var rig = new Rig();
        try
        {
            rig.Assemble(scenario, choice, recovery ?? new RecoverySettings(), own ?? new DeviceSet());
            return rig;
        }
        catch
        {
            rig.Dispose();
            throw;
        }
    }

    /// <summary>What the devices add to the result of a run that has ended.</summary>
    public RunAccount Account(string runId, RunEnding ending, TimeSpan wall) => new(ending, wall, Devices, Warnings, ReadTrueFidelity(runId));

    /// <summary>Null unless one emulator played every role.</summary>
    public TrueFidelity? ReadTrueFidelity(string runId) => Devices.Select(device => device.Placement.Transport).Distinct().ToArray() switch
    {
        [GrpcDeviceTransport only] => TruthClient.ReadFidelity(only.Channel, runId),
        [DeviceHost only] => only.BetweenFrames(() => _emulator?.FidelityOf(runId)),
        _ => null,
    };

    public void Dispose()
    {
        Hardware?.Dispose();
        _embedded?.Dispose();
        _own?.Dispose();
        foreach (var transport in _transports.Values)
        {
            transport.Dispose();
        }

        _loopback?.DisposeAsync().AsTask().GetAwaiter().GetResult();
    }

    private void Assemble(Scenario scenario, HardwareChoice choice, RecoverySettings recovery, DeviceSet own)
    {
        var rest = new Lazy<IDeviceTransport>(() => TransportFor(choice, scenario.Physics));
        IDeviceTransport HostOf(DeviceRole role, Uri? url) => own[role] is not null ? _own ??= new DeviceHost(own, "in-process")
            : url is not null ? TransportAt(url, choice.Security)
            : rest.Value;
        DevicePlacement[] placements =
        [
            .. DeviceRoles.All.SelectMany(role => scenario.Hardware.ByRole[role]
                .Index()
                .GroupBy(link => HostOf(role, link.Item), link => link.Index)
                .Select(links => new DevicePlacement(role, links.Key, [.. links]))),
        ];
        var isDirect = !choice.OverGrpc && scenario.Hardware.IsEmpty && _own is null;
        var descriptions = isDirect ? [.. placements.Select(placement => _emulator!.Devices[placement.Role]!.Describe())] : DevicePlacement.DescribeAll(placements, recovery);
        Devices = [.. placements.Zip(descriptions, (placement, description) => new RigDevice(placement, description))];
        Calibration = DeviceSurvey.Calibrate(scenario, Devices);
        Warnings = isDirect ? [] : DeviceSurvey.Differences(scenario, Calibration);
        Hardware = isDirect ? new DirectHardware(_emulator!.Devices) : new RemoteHardware(placements, Calibration, recovery);
    }

    private IDeviceTransport TransportFor(HardwareChoice choice, Calibration physics)
    {
        if (choice.Url is { } url)
        {
            return TransportAt(url, choice.Security);
        }

        if (choice.OverGrpc)
        {
            _loopback = EmulatorServer.StartAsync(physics, new IPEndPoint(IPAddress.Loopback, 0)).GetAwaiter().GetResult();
            return TransportAt(_loopback.Url, ClientSecurity.None, name: "loopback");
        }

        _emulator = new SwitchEmulator(physics);
        return _embedded = new DeviceHost(_emulator.Devices);
    }

    private GrpcDeviceTransport TransportAt(Uri url, ClientSecurity security, string? name = null) =>
        _transports.TryGetValue(url, out var transport) ? transport : _transports[url] = new GrpcDeviceTransport(url, security, name);
}
