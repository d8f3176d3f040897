namespace QSwitch.Cli;

/// <summary>A flag of <c>run</c> that writes something besides the result.</summary>
internal interface IRunOutput
{
    /// <summary>Checks the flag before the run starts, and joins the run if it was given.</summary>
    RunOptions Prepare(ParseResult arguments, Scenario scenario, RunOptions options);

    /// <summary>Called once the result has been printed.</summary>
    void Finish(ParseResult arguments, RunResult result, Terminal terminal);
}
