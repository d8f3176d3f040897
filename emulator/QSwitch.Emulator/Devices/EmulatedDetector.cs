namespace QSwitch.Emulator;

/// <summary>The heralding detector, with the fibre of each link that it plays.</summary>
internal sealed class EmulatedDetector(SwitchEmulator emulator) : IHeraldingDetector
{
    private TrueState _state = null!;
    private LinkAttempts[] _links = [];

    public DeviceDescription Describe() => emulator.Describe(
        "Emulated heralding detector",
        (link, index) => new LinkDescription(index) { P = link.P, DarkCount = link.DarkCount, DelayNs = link.DelayNs });

    public void Open(RunSetup run)
    {
        _state = emulator.Open(run);
        _links = [.. run.LinksOf(DeviceRole.Detector).Select(link =>
            new LinkAttempts(link, emulator.Physics.Links[link], run, _state.IsComplete ? _state.Links[link] : null))];
    }

    public void Gate(in Frame frame, ReadOnlySpan<int> newlyArmed, DetectorReport report)
    {
        // A source that is played elsewhere is taken to fire whenever it should.
        var isLit = _state.IsComplete ? _state.HasFired : !frame.IsLate;
        foreach (var link in _links)
        {
            link.Run(frame, newlyArmed[link.Link], isLit, report);
        }
    }
}
