using System.Net;
using System.Net.Sockets;
using System.Text;
using System.Threading.Channels;
using Google.Protobuf;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Hosting;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Server.Kestrel.Core;
using Microsoft.Extensions.Logging;
using QSwitch.Server;

namespace QSwitch.Tests;

// The field numbers are those of opentelemetry-proto's trace.proto and metrics.proto.
public class OtlpTests
{
    private const string Trace = "0af7651916cd43dd8448eb211c80319c";
    private const string Parent = "b7ad6b7169203331";

    [Theory]
    [InlineData("grpc")]
    [InlineData("http/protobuf")]
    public async Task AReceiverGetsTheMetricsAndARequestsSpanInTheCallersTrace(string protocol)
    {
        var (spans, metrics) = (Channel.CreateUnbounded<byte[]>(), Channel.CreateUnbounded<byte[]>());
        await using var receiver = await ReceiveAsync(protocol == "grpc", spans, metrics);
        var variables = WatchedSwitch.Variables(
            $"OTEL_EXPORTER_OTLP_ENDPOINT={receiver.Urls.Single()}",
            $"OTEL_EXPORTER_OTLP_PROTOCOL={protocol}",
            "OTEL_METRIC_EXPORT_INTERVAL=100",
            "OTEL_BSP_SCHEDULE_DELAY=50"
        );
        await using var watched = await WatchedSwitch.StartAsync([], variables: variables);
        await watched.Served.Control.CreateRequestAsync(
            Serving.Ask("traced", 3),
            new() { { "traceparent", $"00-{Trace}-{Parent}-01" } },
            cancellationToken: watched.Token
        );
        await watched.Served.StepAsync(123);

        // Any span for an earlier frame would have come first. The SDK listens to a source by its name, so it also
        // exports the requests of other tests' services.
        var span = await spans
            .Reader.ReadAllAsync(watched.Token)
            .FirstAsync(
                span => Text(span, 5) != "qswitch.request" || AttributesOf(span)["qswitch.request.id"] == "traced",
                watched.Token
            );
        Assert.Equal(
            ("qswitch.request", Trace, Parent),
            (
                Text(span, 5),
                Convert.ToHexStringLower(Fields(span, 1).Single()),
                Convert.ToHexStringLower(Fields(span, 4).Single())
            )
        );
        var attributes = AttributesOf(span);
        Assert.Equal(
            ("traced", "delivered"),
            (attributes["qswitch.request.id"], attributes["qswitch.request.outcome"])
        );

        var frames = metrics
            .Reader.ReadAllAsync(watched.Token)
            .Where(metric => Text(metric, 1) == "qswitch.frames")
            .Select(metric => BitConverter.ToDouble(Fields(metric, 7, 1, 4).Single()));
        Assert.Equal(123, await frames.FirstAsync(count => count >= 123, watched.Token));
    }

    [Theory]
    [InlineData("grpc")]
    [InlineData("http/protobuf")]
    public async Task AFailedExportIsLoggedInOneLineWithoutThePassword(string protocol)
    {
        // A port that is held and not listened on refuses every connection.
        using var closed = new Socket(AddressFamily.InterNetwork, SocketType.Stream, ProtocolType.Tcp);
        closed.Bind(new IPEndPoint(IPAddress.Loopback, 0));
        var variables = WatchedSwitch.Variables(
            $"OTEL_EXPORTER_OTLP_ENDPOINT=http://lab:secret@{closed.LocalEndPoint}",
            $"OTEL_EXPORTER_OTLP_PROTOCOL={protocol}",
            "OTEL_METRIC_EXPORT_INTERVAL=100"
        );
        var lines = new LogLines();
        using var logging = new LoggerFactory([lines]);
        await using var watched = await WatchedSwitch.StartAsync([], variables: variables, logging: logging);

        var line = await lines
            .Reader.ReadAllAsync(watched.Token)
            .FirstAsync(text => text.Contains($"http://{closed.LocalEndPoint}/"), watched.Token);
        Assert.Contains("An OTLP export failed", line);
        Assert.Contains("refused", line);
        Assert.DoesNotMatch("secret|Exception|\n", line);
    }

    [Theory]
    [InlineData("OTEL_EXPORTER_OTLP_ENDPOINT=localhost:4317")]
    [InlineData("OTEL_EXPORTER_OTLP_PROTOCOL=http/json", "OTEL_TRACES_EXPORTER=otlp")]
    public void AVariableThatCannotBeUsedIsNamed(params string[] variables) =>
        Assert.StartsWith(
            variables[0].Split('=')[0],
            Assert
                .Throws<BadInputException>(() =>
                    new SwitchTelemetry(Scenario.Default.Nodes, WatchedSwitch.Variables(variables))
                )
                .Message
        );

    private static async Task<WebApplication> ReceiveAsync(
        bool isGrpc,
        ChannelWriter<byte[]> spans,
        ChannelWriter<byte[]> metrics
    )
    {
        var builder = WebApplication.CreateEmptyBuilder(new WebApplicationOptions());
        builder
            .WebHost.UseKestrelCore()
            .ConfigureKestrel(kestrel =>
                kestrel.Listen(IPAddress.Loopback, 0, port =>
                    port.Protocols = isGrpc ? HttpProtocols.Http2 : HttpProtocols.Http1
                )
            );
        var app = builder.Build();
        app.Run(async context =>
        {
            using var body = new MemoryStream();
            await context.Request.Body.CopyToAsync(body);
            foreach (var item in Fields(body.ToArray()[(isGrpc ? 5 : 0)..], 1, 2, 2))
            {
                (context.Request.Path.Value!.Contains("trace") ? spans : metrics).TryWrite(item);
            }

            if (isGrpc)
            {
                context.Response.ContentType = "application/grpc";
                await context.Response.Body.WriteAsync(new byte[5]);
                context.Response.AppendTrailer("grpc-status", "0");
            }
        });
        await app.StartAsync(Runs.Token);
        return app;
    }

    private static Dictionary<string, string> AttributesOf(byte[] span) =>
        Fields(span, 9).ToDictionary(attribute => Text(attribute, 1), attribute => Text(attribute, 2, 1));

    private static string Text(byte[] message, params int[] path) =>
        Encoding.UTF8.GetString(Fields(message, path).SingleOrDefault([]));

    /// <summary>The bytes of each string, message or fixed 64-bit number at a path of field numbers.</summary>
    private static List<byte[]> Fields(byte[] message, params int[] path)
    {
        using var input = new CodedInputStream(message);
        List<byte[]> found = [];
        for (uint tag; (tag = input.ReadTag()) != 0; )
        {
            if (WireFormat.GetTagFieldNumber(tag) != path[0])
            {
                input.SkipLastField();
                continue;
            }

            var bytes =
                WireFormat.GetTagWireType(tag) == WireFormat.WireType.Fixed64
                    ? BitConverter.GetBytes(input.ReadFixed64())
                    : input.ReadBytes().ToByteArray();
            found.AddRange(path.Length == 1 ? [bytes] : Fields(bytes, path[1..]));
        }

        return found;
    }
}
