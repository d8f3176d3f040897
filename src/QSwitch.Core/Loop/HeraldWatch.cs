namespace QSwitch.Core;

/// <summary>How the slots of a link's heralds fail to follow the clock.</summary>
internal enum SlotFault
{
    None,

    /// <summary>More heralds name one slot than it has attempts.</summary>
    SameSlot,

    /// <summary>All name the same place in their frame.</summary>
    SamePlaceInFrame,

    /// <summary>They name slots long before their frame.</summary>
    FarBehind,
}

/// <summary>What is suspicious about one link's heralds now.</summary>
/// <param name="SilentSlots">The slots since the frame of its last herald.</param>
/// <param name="MissedHeralds">The heralds that its calibration predicts for that time.</param>
/// <param name="Fault">What is wrong with the slots of its latest heralds.</param>
/// <param name="LastSlot">The slot that its last herald named.</param>
internal readonly record struct LinkHeralds(long SilentSlots, double MissedHeralds, SlotFault Fault, long LastSlot)
{
    public bool IsSilent => MissedHeralds > HeraldWatch.Improbable;
}

/// <summary>Holds the heralds of devices that can fail against what their calibration makes probable.</summary>
internal sealed class HeraldWatch(SwitchSettings settings, Calibration calibration)
{
    /// <summary>Minus the logarithm of a probability of one in 10^9.</summary>
    public const double Improbable = 21;

    // One stray herald is no fault of the clock.
    private const int Persistent = 3;

    // A detector that is read from a buffer may report a few frames late.
    private const int FramesBehind = 20;

    private readonly Record[] _links = new Record[calibration.Links.Count];
    private readonly long[] _mostSlotsBehind =
    [
        .. calibration.Links.Select(link =>
            2 * link.DelaySlots(settings.SlotNs) + FramesBehind * (long)settings.FrameSlots
        ),
    ];
    private readonly long[] _lastSlots = new long[calibration.Links.Count];
    private long _endSlot;

    /// <summary>Call before the controller settles the frame.</summary>
    public void Add(in Frame frame, FrameReports reports, SwitchSnapshot snapshot)
    {
        _endSlot = frame.EndSlot;
        for (var index = 0; index < _links.Length; index++)
        {
            ref var link = ref _links[index];
            var cells = snapshot.Link(index);
            link.Attempts += reports.Detector.Attempts[index];
            link.WorkingCells = cells.Cells - cells.DeadCells;

            // In a frame with a problem the source may not have fired.
            link.EmptySlots = cells.Stored > 0 ? 0 : link.EmptySlots + (reports.HasProblems ? 0 : frame.Slots);
        }

        var heralds = reports.Detector.HeraldBatch.Items;
        foreach (var (index, _, slot) in heralds[FirstThatMatters(heralds, frame)..])
        {
            ref var link = ref _links[index];
            var place = slot - frame.StartSlot;
            link.InSameSlot = slot == link.LastSlot ? link.InSameSlot + 1 : 1;
            link.InSamePlace = place == link.LastPlace ? link.InSamePlace + 1 : 1;
            link.Behind = -place > _mostSlotsBehind[index] ? link.Behind + 1 : 0;
            link.LastSlot = slot;
            link.LastPlace = place;
            link.HeardAtSlot = frame.EndSlot;
            link.Attempts = 0;
            link.EmptySlots = 0;
        }
    }

    public LinkHeralds Link(int index)
    {
        var (link, expected) = (_links[index], calibration.Links[index]);
        var attemptSlots = 1.0 + expected.DelaySlots(settings.SlotNs);

        // A detector need not count its attempts, but an empty memory allows them once its cells are armed again.
        var unarmedSlots =
            (settings.Lead + 2.0) * settings.FrameSlots
            + calibration.Bsm.DurationSlots(settings.SlotNs)
            + expected.ResetSlots(settings.SlotNs);
        var allowed = (link.EmptySlots - unarmedSlots) * Math.Min(expected.Modes, link.WorkingCells / attemptSlots);
        var unanswered = Math.Min(expected.Cells, expected.Modes * attemptSlots);
        var missed = (Math.Max(link.Attempts, allowed) - unanswered) * expected.HeraldProbability;
        return new LinkHeralds(
            _endSlot - link.HeardAtSlot,
            Math.Max(0, missed),
            FaultOf(link, expected, attemptSlots),
            link.LastSlot
        );
    }

    /// <summary>
    /// Only heralds in a row are counted, so those before a place do not matter if every link has, from there on, two
    /// heralds in different slots that are not behind.
    /// </summary>
    private int FirstThatMatters(ReadOnlySpan<Herald> heralds, in Frame frame)
    {
        const long NotSeen = long.MinValue;
        const long Broken = long.MaxValue;
        if (heralds.Length <= 2 * _links.Length)
        {
            return 0;
        }

        Array.Fill(_lastSlots, NotSeen);
        var (first, unbroken) = (heralds.Length, _links.Length);
        while (first > 0 && unbroken > 0)
        {
            var (index, _, slot) = heralds[--first];
            ref var last = ref _lastSlots[index];
            if (last == NotSeen)
            {
                last = slot;
            }
            else if (last != Broken && last != slot && frame.StartSlot - slot <= _mostSlotsBehind[index])
            {
                last = Broken;
                unbroken--;
            }
        }

        return first;
    }

    private SlotFault FaultOf(in Record link, LinkCalibration expected, double attemptSlots)
    {
        if (link.InSameSlot >= expected.Modes + Persistent)
        {
            return SlotFault.SameSlot;
        }

        if (link.Behind >= Persistent)
        {
            return SlotFault.FarBehind;
        }

        // A link with one free cell heralds in the first of a frame's rounds of attempts more often than in any other.
        var rounds = Math.Max(1, Math.Floor(settings.FrameSlots / attemptSlots));
        var inOneRound = 1 - Math.Pow(1 - expected.HeraldProbability, Math.Min(expected.Cells, expected.Modes));
        var likeliest = Math.Min(1, inOneRound + 1 / rounds);
        return -Math.Log(likeliest) * (link.InSamePlace / expected.Modes - 1) > Improbable
            ? SlotFault.SamePlaceInFrame
            : SlotFault.None;
    }

    /// <summary>
    /// The attempts and the empty slots are since the last herald; the last three count heralds in a row.
    /// </summary>
    private struct Record
    {
        public int WorkingCells;
        public long HeardAtSlot;
        public long LastSlot;
        public long LastPlace;
        public long Attempts;
        public long EmptySlots;
        public long InSameSlot;
        public long InSamePlace;
        public long Behind;
    }
}
