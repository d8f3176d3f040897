namespace QSwitch.Cli;

/// <summary>--record and --overwrite, which <c>run</c> and <c>serve</c> share.</summary>
internal sealed class RecordOptions(QSwitchCommand command) : IRunOutput
{
    private readonly Option<string?> _file = command.AddOption<string?>("--record", "FILE", "Write each frame's inputs and commands to a file, for \"qswitch replay\".");
    private readonly Option<bool> _overwrite = command.AddOption<bool>("--overwrite", null, "Let --record replace a file that exists.");

    /// <summary>Null if no recording is asked for.</summary>
    public RecordingTarget? Read(ParseResult arguments)
    {
        var log = new Terminal(TextWriter.Null, arguments.InvocationConfiguration.Error, IsInteractive: false);
        return arguments.GetValue(_file) is { } path ? new RecordingTarget(path, arguments.GetValue(_overwrite), log.Warn) : null;
    }

    public RunOptions Prepare(ParseResult arguments, Scenario scenario, RunOptions options) => options with { Recording = Read(arguments) };

    public void Finish(ParseResult arguments, RunResult result, Terminal terminal)
    {
    }
}
