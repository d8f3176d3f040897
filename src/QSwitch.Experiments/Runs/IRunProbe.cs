namespace QSwitch.Experiments;

/// <summary>Looks into a run from its own thread, for more than its result holds.</summary>
internal interface IRunProbe
{
    /// <summary>The slots between two samples.</summary>
    long IntervalSlots { get; }

    /// <summary>Called after the first frame that is sent up to or past each multiple of the interval.</summary>
    void Sample(FrameLoop loop);

    void Finish(FrameLoop loop, RunAccount account);
}
