using QSwitch.Hardware;

namespace QSwitch.Cli;

/// <summary>
/// The Python package's child process. It does one job after another, so that Python starts it only once.
/// </summary>
internal sealed class EngineCommand : QSwitchCommand
{
    private static readonly TimeSpan TimeToEndJob = TimeSpan.FromSeconds(3);

    public EngineCommand()
        : base("engine", "Do the Python package's jobs, which come on standard input.", "qswitch engine")
    {
        Hidden = true;
    }

    protected override async Task<int> RunAsync(ParseResult arguments, CancellationToken interruption)
    {
        var pipe = new EnginePipe(Console.OpenStandardInput(), Console.OpenStandardOutput());

        // Whatever a user's C# scheduler prints must stay out of the pipe.
        Console.SetOut(Console.Error);
        var session = new EngineSession(pipe, interruption);
        var serving = OwnThread.Run(session.Serve);

        // A read from standard input cannot be cancelled, so an idle session is left behind.
        await serving.WaitAsync(interruption).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        if (interruption.IsCancellationRequested)
        {
            session.WaitUntilIdle(TimeToEndJob);
            return ExitCode.Interrupted;
        }

        await serving;
        return ExitCode.Done;
    }
}
