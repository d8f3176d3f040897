namespace QSwitch.Core;

internal enum QubitOrder
{
    Youngest,
    Oldest,
}

internal enum WhenFull
{
    ReplaceOldest,
    Block,
}

/// <summary>The settings that hold under every protocol. docs/reference/scenario.md explains each.</summary>
internal record SwitchSettings
{
    public long SlotNs { get; init; } = 1000;

    public int FrameSlots { get; init; } = 1;

    public int Lead { get; init; }

    public QubitOrder QubitOrder { get; init; }

    public WhenFull WhenFull { get; init; }

    public long? CutoffNs { get; init; }

    public double? DiscardBelow { get; init; }

    public bool Lookahead { get; init; }

    public int QueueLimit { get; init; } = 1_000_000;

    /// <summary>The rounds that each link pair must pass; if they are automatic, the maximum.</summary>
    public int PurificationRounds { get; init; }

    /// <summary>Whether pairs are purified only for the requests whose minimum fidelity needs it.</summary>
    public bool IsPurificationAutomatic { get; init; }

    public WorkloadTerms Workload { get; init; } = new();

    /// <summary>Deliveries at this fidelity or above are counted apart. It changes no decision.</summary>
    public double? FidelityThreshold { get; init; }

    public long WarmupSlots { get; init; }

    public ulong Seed { get; init; } = 1;

    /// <summary>The cells that the protocol needs on a link.</summary>
    public virtual int MinimumCells => 1;

    public long FrameNs => FrameSlots * SlotNs;

    /// <summary>What to open the devices with, under a new run id.</summary>
    public RunSetup NewRun(int links) =>
        new()
        {
            RunId = Guid.NewGuid().ToString("N"),
            Seed = Seed,
            LinkCount = links,
            SlotNs = SlotNs,
            FrameSlots = FrameSlots,
            Lead = Lead,
            WarmupSlots = WarmupSlots,
            FidelityThreshold = FidelityThreshold,
        };
}
