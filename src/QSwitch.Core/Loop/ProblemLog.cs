namespace QSwitch.Core;

/// <summary>How often a device has reported one kind of problem with one code, and its first words for it.</summary>
internal sealed record ProblemTally(DeviceRole Role, DeviceProblem First, long FirstFrame, long Count);

/// <summary>The problems that devices have reported, in bounded memory.</summary>
internal sealed class ProblemLog
{
    private const int MaxTallies = 64;

    private readonly OrderedDictionary<(DeviceRole, ProblemKind, string), ProblemTally> _tallies = [];

    public IReadOnlyList<ProblemTally> Tallies => _tallies.Values;

    /// <summary>Tallies a frame's problems, and returns whether any device found the frame late.</summary>
    public bool Add(long frame, FrameReports reports)
    {
        var isLate = false;
        foreach (var role in DeviceRoles.All)
        {
            foreach (var problem in reports[role].Problems)
            {
                isLate |= problem.Kind == ProblemKind.Late;
                var key = (role, problem.Kind, problem.InstrumentCode);
                if (_tallies.TryGetValue(key, out var tally))
                {
                    _tallies[key] = tally with { Count = tally.Count + 1 };
                }
                else if (_tallies.Count < MaxTallies)
                {
                    _tallies.Add(key, new ProblemTally(role, problem, frame, 1));
                }
            }
        }

        return isLate;
    }
}
