using Grpc.Core;
using Api = QSwitch.Contracts.Control.V1;

namespace QSwitch.Cli;

internal sealed class WatchCommand : QSwitchCommand
{
    private readonly Terminal _terminal;
    private readonly Option<bool> _json;
    private readonly ServiceClientOptions _service;

    public WatchCommand(Terminal terminal)
        : base("watch", "Print the deliveries to your requests as they happen, until stopped.", "qswitch watch")
    {
        _terminal = terminal;
        _json = AddJson();
        _service = new ServiceClientOptions(this);
    }

    protected override Task<int> RunAsync(ParseResult arguments, CancellationToken interruption) => _service.RunAsync(
        arguments,
        _terminal,
        async channel =>
        {
            using var call = new Api.ControlService.ControlServiceClient(channel).WatchDeliveries(new Api.WatchDeliveriesRequest(), cancellationToken: interruption);
            await call.ResponseHeadersAsync;
            _terminal.Log.WriteLine("Waiting for deliveries to applications' requests. Ctrl-C stops.");
            await foreach (var delivery in call.ResponseStream.ReadAllAsync(interruption))
            {
                _terminal.Out.WriteLine(arguments.GetValue(_json) ? ServiceClientOptions.Json(delivery) : $"{Terminal.Printable(delivery.RequestId)} {DeliveryLine.Of(delivery)}");
            }

            return ExitCode.Done;
        },
        interruption);
}
