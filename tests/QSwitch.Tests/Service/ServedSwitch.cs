using Grpc.Core;
using Grpc.Net.Client;
using QSwitch.Hardware;
using QSwitch.Server;
using Api = QSwitch.Contracts.Control.V1;

namespace QSwitch.Tests;

/// <summary>The service in this process, put together as <c>serve</c> does it.</summary>
internal sealed class ServedSwitch(Rig rig, SwitchEngine engine) : IAsyncDisposable
{
    public SwitchEngine Engine => engine;

    public SwitchCalls Calls { get; } = new(engine);

    public ControlServer Server { get; private set; } = null!;

    public GrpcChannel Channel => field ??= ClientSecurity.None.OpenChannel(Server.GrpcUrl, 1 << 20, TimeSpan.FromMinutes(1));

    public Api.ControlService.ControlServiceClient Client => new(Channel);

    public HttpClient Http => field ??= new HttpClient(new SocketsHttpHandler { UseProxy = false }) { BaseAddress = Server.HttpUrl };

    public static ServedSwitch Manual(params string[] settings) => Start(Scenario.Load(null, settings), HardwareChoice.Embedded, new EngineOptions { Clock = ClockMode.Manual });

    public static ServedSwitch Start(Scenario scenario, HardwareChoice hardware, EngineOptions options)
    {
        var rig = Rig.Connect(scenario, hardware, new RecoverySettings { CallTimeout = TimeSpan.FromSeconds(30) });
        return new ServedSwitch(rig, new SwitchEngine(scenario, rig, options).Start());
    }

    public static Api.CreateRequestRequest Ask(string id, int count = 1, string a = "1", string b = "2") => new() { RequestId = id, NodeA = a, NodeB = b, Count = count };

    public static async Task<string> RefusedAsync(StatusCode code, Func<Task> call)
    {
        var refusal = await Assert.ThrowsAsync<RpcException>(call);
        Assert.True(code == refusal.StatusCode, refusal.Message);
        return refusal.Status.Detail;
    }

    public static void AssertCountersAddUp(Api.SwitchStatus status)
    {
        var (requests, links) = (status.Requests, status.LinkPairs);
        Assert.Equal(requests.Arrived, requests.Delivered + requests.Pending + requests.Rejected + requests.Expired + requests.Cancelled);
        Assert.Equal(links.Generated, links.Swapped + links.Discarded + links.Stored);
        Assert.Equal(status.Swaps.Succeeded, requests.Delivered + status.FinishedPairs.Discarded + status.FinishedPairs.Stored);
    }

    public static void AssertNoneTwice(IReadOnlyCollection<Api.Delivery> deliveries)
    {
        Assert.Equal(deliveries.Count, deliveries.DistinctBy(delivery => delivery.PairId).Count());
        Assert.Equal(2 * deliveries.Count, deliveries.SelectMany(delivery => new[] { delivery.QubitA, delivery.QubitB }).Distinct().Count());
    }

    public async Task<ServedSwitch> ListeningAsync(ServerOptions? options = null)
    {
        Server = await ControlServer.StartAsync(engine, options ?? new ServerOptions());
        return this;
    }

    public Task<Api.Request> CreateAsync(Api.CreateRequestRequest asked) => Calls.CreateAsync(asked, Caller.Local);

    public Api.Request Get(string id) => Calls.Get(id, Caller.Local);

    public Task<Api.SwitchStatus> AdvanceAsync(long frames) => Calls.AdvanceAsync(frames, Runs.Token);

    public IAsyncEnumerable<Api.Delivery> Watch(string id, long? after = null) =>
        Calls.WatchDeliveries(after is { } sequence ? new() { RequestId = id, AfterSequence = sequence } : new() { RequestId = id }, Caller.Local);

    public Task<List<Api.Delivery>> DeliveriesAsync(string id, long? after = null) => Watch(id, after).ToListAsync(Runs.Token).AsTask();

    public async Task UntilHealthAsync(bool isUp)
    {
        for (var changed = engine.Health.Changed.Next; engine.Health.Down.Count == 0 != isUp; changed = engine.Health.Changed.Next)
        {
            await changed.WaitAsync(TimeSpan.FromMinutes(2), Runs.Token);
        }
    }

    public async ValueTask DisposeAsync()
    {
        await engine.StopAsync();
        if (Server is not null)
        {
            Channel.Dispose();
            Http.Dispose();
            await Server.DisposeAsync();
        }

        rig.Dispose();
    }
}
