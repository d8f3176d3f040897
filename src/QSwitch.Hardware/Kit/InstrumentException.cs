namespace QSwitch.Hardware;

/// <summary>
/// Throw it in a frame that the instrument refused: the controller gets the code, and the run goes on. Any other
/// exception means that the device's state is unknown, so it goes safe and the controller empties all devices.
/// </summary>
/// <param name="message">The cause, for a person.</param>
/// <param name="code">The instrument's own error code, or empty.</param>
public sealed class InstrumentException(string message, string code = "") : Exception(message)
{
    /// <summary>The instrument's own error code, or empty.</summary>
    public string Code => code;

    internal DeviceProblem Problem => new(ProblemKind.Refused, Message, Code);
}
