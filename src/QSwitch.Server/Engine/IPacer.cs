namespace QSwitch.Server;

/// <summary>Decides when the frame loop turns. Only the loop's thread calls it.</summary>
internal interface IPacer
{
    /// <summary>The longest that a turn waits.</summary>
    static readonly TimeSpan IdleTurn = TimeSpan.FromMilliseconds(50);

    /// <summary>The longest that a turn waits for a report, during which no call is answered.</summary>
    static readonly TimeSpan ReportWait = TimeSpan.FromMilliseconds(2);

    /// <summary>The switch's clock.</summary>
    long NowNs { get; }

    /// <summary>Settles one frame if it is due, and otherwise waits a little.</summary>
    Tick Turn();
}
