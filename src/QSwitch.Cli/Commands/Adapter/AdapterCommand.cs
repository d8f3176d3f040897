namespace QSwitch.Cli;

internal sealed class AdapterCommand : Command
{
    public AdapterCommand(Terminal terminal)
        : base("adapter", "Test an adapter against the hardware contract, or host one for a lab instrument.")
    {
        Subcommands.Add(new AdapterCheckCommand(terminal, "check"));
        Subcommands.Add(new ScpiCommand(terminal, "scpi"));
        Subcommands.Add(new TimeTagsCommand(terminal, "timetags"));
    }
}
