using System.Net;
using System.Net.Sockets;
using Google.Protobuf;
using Grpc.Core;
using Grpc.Net.Client;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Hosting;
using Microsoft.AspNetCore.Server.Kestrel.Core;
using Microsoft.Extensions.DependencyInjection;
using QSwitch.Emulator.Hosting;
using QSwitch.Hardware;
using Wire = QSwitch.Contracts.Hardware.V1;

namespace QSwitch.Tests;

/// <summary>
/// Each end of a dedicated call against the gRPC library's other end, and against peers that break rules.
/// </summary>
public sealed class DedicatedCallTests : IDisposable
{
    private const string Ping = "000008" + "06" + "00" + "00000000" + "0102030405060708";
    private const string Pong = "000008" + "06" + "01" + "00000000" + "0102030405060708";

    private static readonly IPEndPoint AnyPort = new(IPAddress.Loopback, 0);

    private readonly TcpListener _listener = new(AnyPort);

    public DedicatedCallTests() => _listener.Start();

    private Uri Url => new($"http://{_listener.LocalEndpoint}");

    public void Dispose() => _listener.Dispose();

    // A frame of this switch is larger than Kestrel's own frames and windows, and the run longer than ours.
    [Theory]
    [InlineData(0)]
    [InlineData(8)]
    public async Task AFastSwitchGivesItsDigestThroughAPlainKestrel(int lead)
    {
        var scenario = Scenario.Load(
            Repository.File("examples/megahertz.yaml"),
            $"switch.lead={lead}",
            "run.slots=420000"
        );
        using var emulator = scenario.CreateEmulator(TimeProvider.System);
        var builder = WebApplication.CreateEmptyBuilder(new WebApplicationOptions());
        builder
            .WebHost.UseKestrelCore()
            .ConfigureKestrel(kestrel => kestrel.Listen(AnyPort, port => port.Protocols = HttpProtocols.Http2));
        builder.Services.AddSingleton(emulator.Transport).AddRoutingCore().AddGrpc();
        await using var kestrel = builder.Build();
        kestrel.MapDevices();
        await kestrel.StartAsync(Runs.Token);

        var hardware = HardwareChoice.Parse(kestrel.Urls.Single().Replace("127.0.0.1", "localhost"));
        Assert.Equal(Runs.Run(scenario).Digest, Runs.Run(scenario, new RunOptions { Hardware = hardware }).Digest);
    }

    [Fact]
    public async Task TheLibrarysClientGetsEveryMessageAndTheStatus()
    {
        var status = new Status(StatusCode.DataLoss, "100% of the 5 µs frames are lost");
        var serving = OwnThread.Run(async () =>
        {
            var socket = _listener.AcceptSocket();
            using var echo = new DedicatedCall<Wire.ShareRequest, Wire.ShareRequest>(
                socket,
                () =>
                {
                    new NetworkStream(socket).ReadExactly(new byte[Http2Frame.ClientPreface.Length]);

                    // As in the listener, the answer's headers must not overtake the request's.
                    Assert.True(SpinWait.SpinUntil(() => HasRequestHeaders(socket), TimeSpan.FromMinutes(1)));
                    return CallHeaders.ServerOpening();
                },
                Wire.ShareRequest.Parser.ParseFrom
            );
            while (await echo.MoveNext(Runs.Token))
            {
                _ = echo.WriteAsync(echo.Current);
            }

            echo.Finish(status);
        });
        using var channel = GrpcChannel.ForAddress(Url, new GrpcChannelOptions { MaxReceiveMessageSize = null });
        var marshaller = Marshallers.Create(message => message.ToByteArray(), Wire.ShareRequest.Parser.ParseFrom);
        var method = new Method<Wire.ShareRequest, Wire.ShareRequest>(
            MethodType.DuplexStreaming,
            "Test",
            "Echo",
            marshaller,
            marshaller
        );
        using var call = channel.CreateCallInvoker().AsyncDuplexStreamingCall(method, null, default);

        foreach (var size in new[] { 0, 1, 16_384, 70_000, GrpcServer.StreamWindowBytes + 1, 3 })
        {
            var sent = MessageOf(size);
            await call.RequestStream.WriteAsync(sent, Runs.Token);
            Assert.True(await call.ResponseStream.MoveNext(Runs.Token));
            Assert.True(sent.Equals(call.ResponseStream.Current), $"The message of {size} bytes came back changed.");
        }

        await call.RequestStream.CompleteAsync();
        var ending = await Assert.ThrowsAsync<RpcException>(() => call.ResponseStream.MoveNext(Runs.Token));
        Assert.Equal((status.StatusCode, status.Detail), (ending.StatusCode, ending.Status.Detail));
        await serving;
    }

    [Theory]
    [InlineData(null)]
    [InlineData("Bearer another-token-of-good-length")]
    public async Task ACallerWithoutTheTokenIsRefused(string? authorization)
    {
        await using var server = await StartEmulatorAsync();
        using var call = DedicatedClient.Share(server.Url, authorization);
        var refusal = await Assert.ThrowsAsync<RpcException>(() => OwnThread.Run(() => call.MoveNext(Runs.Token)));
        Assert.Equal(StatusCode.Unauthenticated, refusal.StatusCode);
        Assert.Contains("it needs the right token", refusal.Status.Detail);
    }

    [Fact]
    public async Task ACallerWithTheTokenIsServedWithoutKestrel()
    {
        await using var server = await StartEmulatorAsync();
        using var client = new TcpClient(server.Url.Host, server.Url.Port);
        var request = new CallRequest(
            $"/{Wire.Host.Descriptor.FullName}/Share",
            "Bearer the-right-token-of-good-length"
        );
        await client.GetStream().WriteAsync(CallHeaders.ClientOpening(server.Url, request), Runs.Token);
        var answer = new byte[CallHeaders.ServerOpening().Length];
        await client.GetStream().ReadExactlyAsync(answer, Runs.Token);
        Assert.Equal(CallHeaders.ServerOpening(), answer);
    }

    [Theory]
    [InlineData("485454502f312e31203430302042616420526571756573740d0a", "a frame is longer than was agreed")]
    [InlineData("000000" + "00" + "00" + "00000003", "it used a second stream")]
    [InlineData("000002" + "00" + "08" + "00000001" + "0500", "padding is longer")]
    [InlineData("000005" + "00" + "00" + "00000001" + "0100000000", "compressed")]
    [InlineData("000005" + "00" + "00" + "00000001" + "00ffffffff", "4294967295 bytes is above the limit")]
    [InlineData("000006" + "00" + "00" + "00000001" + "00000000010a", "protocol message")]
    [InlineData("000003" + "04" + "00" + "00000000" + "000400", "settings end in the middle")]
    [InlineData("000001" + "08" + "00" + "00000000" + "01", "wrong length")]
    [InlineData("000004" + "03" + "00" + "00000001" + "00000008", "it reset the stream")]
    [InlineData("0000", "it closed the connection")]
    [InlineData(null, "it did not answer a ping within 3 s")]
    public async Task APeerThatBreaksARuleOrFallsSilentEndsTheCallWithTheCause(string? sent, string cause)
    {
        using var call = DedicatedClient.Share(Url);
        var reading = OwnThread.Run(() => call.MoveNext(Runs.Token));
        using var peer = await _listener.AcceptSocketAsync(Runs.Token);
        if (sent is not null)
        {
            peer.Send(Convert.FromHexString(sent));
            peer.Shutdown(SocketShutdown.Send);
        }

        Assert.Contains(cause, (await Assert.ThrowsAsync<RpcException>(() => reading)).Status.Detail);
    }

    [Fact]
    public async Task WhileTheReaderIsBusyPingsAreAnsweredAndALossIsNoticed()
    {
        using var call = DedicatedClient.Share(Url);
        Assert.Null(call.TryMoveNext(TimeSpan.Zero));
        using (var peer = await _listener.AcceptTcpClientAsync(Runs.Token))
        {
            await peer.GetStream().WriteAsync(Convert.FromHexString(Ping), Runs.Token);
            for (var heard = ""; !heard.Contains(Pong); )
            {
                var next = new byte[1];
                await peer.GetStream().ReadExactlyAsync(next, Runs.Token);
                heard += Convert.ToHexString(next);
            }
        }

        await Assert.ThrowsAsync<TaskCanceledException>(() => Task.Delay(TimeSpan.FromMinutes(1), call.Lost));
    }

    private static bool HasRequestHeaders(Socket socket)
    {
        var buffer = new byte[4096];
        var bytes = buffer.AsSpan(0, socket.Receive(buffer, SocketFlags.Peek));
        while (Http2Frame.Read(bytes) is { Type: not Http2FrameType.Headers } frame && frame.TotalBytes < bytes.Length)
        {
            bytes = bytes[frame.TotalBytes..];
        }

        return Http2Frame.Read(bytes) is { Type: Http2FrameType.Headers };
    }

    private static Wire.ShareRequest MessageOf(int size)
    {
        var bytes = new byte[size];
        new Random(size).NextBytes(bytes);
        var frame = new Wire.FrameCommands { Dense = new() { Binds = ByteString.CopyFrom(bytes) } };
        return size == 0
            ? new()
            : new() { Requests = { new Wire.ChannelRequest { Request = new() { Frame = frame } } } };
    }

    private static Task<EmulatorServer> StartEmulatorAsync() =>
        EmulatorServer.StartAsync(
            Scenario.Load(null).CreateEmulator(TimeProvider.System),
            AnyPort,
            new ServerSecurity { Token = "the-right-token-of-good-length" }
        );
}
