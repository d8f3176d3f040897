namespace QSwitch.Core;

/// <summary>
/// Links that herald at once replace their stale pairs in a fixed cycle. Two cycles can be out of step for good, and
/// then the links never hold fresh pairs together. So when a minimum fidelity has gone long without an operation, its
/// links now and then make no room for one cycle. They fill up, and make room again in the same frame.
/// </summary>
internal sealed class RefreshPauses(SwitchState state)
{
    private const int CyclesFromPauseToPause = 32;

    // From a discard to the frame that can use the pair that replaces it, on the slowest link.
    private readonly long _cycleFrames =
        state.Settings.Lead
        + 1
        + state.Calibration.Links.Max(link =>
            (
                link.ResetSlots(state.Settings.SlotNs)
                + state.Settings.FrameSlots
                - 1
                + link.DelaySlots(state.Settings.SlotNs)
            ) / state.Settings.FrameSlots
        );

    public bool IsDue(Request request, in Frame frame)
    {
        var period = CyclesFromPauseToPause * _cycleFrames;
        var waitedNs = frame.StartSlot * state.Settings.SlotNs - request.UnservedSinceNs;
        return _cycleFrames > 1
            && frame.Number % period < _cycleFrames
            && waitedNs / state.Settings.SlotNs / state.Settings.FrameSlots >= period;
    }
}
