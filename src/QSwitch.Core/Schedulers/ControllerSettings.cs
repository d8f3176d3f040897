using System.Text.Json;

namespace QSwitch.Core;

/// <summary>
/// Everything that the controller is told, apart from the calibration: the switch's settings and its protocol's.
/// </summary>
internal sealed record ControllerSettings : SwitchSettings
{
    /// <summary>The name of a protocol that a C# program supplies.</summary>
    public const string CustomName = "custom";

    public ProtocolDefinition Protocol { get; init; } = ProtocolRegistry.Default;

    /// <summary>The given entries of <c>scheduler.options</c>.</summary>
    public IReadOnlyDictionary<string, JsonElement> Options { get; init; } = new Dictionary<string, JsonElement>();

    public IReadOnlyList<string> NodeNames { get; init; } = [];

    /// <summary>Null for the default, which follows the cells that the memory really has.</summary>
    public int? Stock { get; init; }

    public double Alpha { get; init; } = 0.75;

    /// <summary>Null for the protocol's default.</summary>
    public long? PeriodSlots { get; init; }

    /// <summary>What a protocol that needs rates plans for.</summary>
    public RequestRates? Rates { get; init; }

    public override int MinimumCells => Protocol.MinimumCells;

    public long ResolvedPeriod => PeriodSlots ?? Protocol.DefaultPeriodSlots;

    public int ResolvedStock(Calibration calibration) =>
        Stock ?? Math.Max(1, calibration.Links.Min(link => link.Cells) / (calibration.Links.Count - 1));

    /// <summary>Why a GHZ state among so many nodes cannot be asked for; null if it can.</summary>
    public string? GhzRefusal(Calibration calibration, int nodes) =>
        calibration.LargestFusion switch
        {
            _ when !Protocol.SupportsPurificationAndGhz =>
                $"the protocol {Protocol.Name} has no rule for GHZ states. Choose on-demand",
            0 => "the BSM unit does not state that it can make GHZ states",
            var largest when nodes > largest => $"the BSM unit makes GHZ states among at most {largest} nodes",
            _ => null,
        };

    public double ValueOf(ProtocolOption option) =>
        Options.TryGetValue(option.Name, out var given) ? given.GetDouble() : option.Default;

    /// <summary>These settings with a protocol that a C# program supplies, if it supplies one.</summary>
    public ControllerSettings WithProtocol(Func<IProtocol>? create) =>
        create is null ? this : this with { Protocol = ProtocolDefinition.OnView(CustomName, _ => create()) };
}
