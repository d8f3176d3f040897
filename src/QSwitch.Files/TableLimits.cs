namespace QSwitch.Files;

/// <summary>The bounds of a table. Its rows have none, since it is read as a stream.</summary>
internal static class TableLimits
{
    public const int LineLength = 65_536;
    public const int LinesAboveHeader = 1_000;

    /// <summary>The characters read at a time: few enough to stay off the large object heap.</summary>
    public const int BlockLength = 16_384;
}
