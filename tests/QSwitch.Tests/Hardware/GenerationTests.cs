using Grpc.Core;
using QSwitch.Hardware;
using Wire = QSwitch.Contracts.Hardware.V1;

namespace QSwitch.Tests;

public sealed class GenerationTests : IReportSink
{
    private readonly List<object> _answers = [];

    [Fact]
    public async Task ALateTryAtAnEarlierGenerationLeavesTheRunAsItIs()
    {
        var scenario = Scenario.Default;
        using var host = new DeviceHost(new DeviceSet(Source: new Lamp()));
        var run = scenario.Controller.NewRun(2) with
        {
            Parts = new Dictionary<DeviceRole, IReadOnlyList<int>> { [DeviceRole.Source] = [0, 1] },
        };
        Task<IDeviceStream> OpenAsync(int generation) =>
            host.OpenAsync(
                DeviceRole.Source,
                OpenRunCodec.Encode(run with { Generation = generation }, electionId: 1),
                this,
                Runs.Token
            );

        using var current = await OpenAsync(1);
        await Serving.RefusedAsync(StatusCode.Unavailable, () => OpenAsync(0));
        current.Send(new Wire.FrameCommands { Slots = 1, Source = new() });

        Assert.IsType<Wire.FrameReport>(Assert.Single(_answers));
    }

    void IReportSink.OnReport(Wire.FrameReport report) => _answers.Add(report);

    void IReportSink.OnFailure(Status status) => _answers.Add(status);

    private sealed class Lamp : IPhotonSource
    {
        public DeviceDescription Describe() => new("Lamp");

        public void Fire(in Frame frame, SourceReport report) { }
    }
}
