using System.Net;
using Google.Protobuf.WellKnownTypes;
using Grpc.Core;
using Microsoft.Data.Sqlite;
using QSwitch.Server;
using QSwitch.Testing;
using static QSwitch.Tests.Serving;
using Api = QSwitch.Contracts.Control.V1;

namespace QSwitch.Tests;

public sealed class StateFolderTests : IDisposable
{
    private readonly string _folder = Directory.CreateTempSubdirectory("qswitch-state-").FullName;

    private string DatabaseFile => Path.Combine(_folder, "state.sqlite");

    public void Dispose() => Directory.Delete(_folder, recursive: true);

    [Fact]
    public async Task RequestsIdsAndReadersGoOnAfterARestart()
    {
        Api.Request first;
        IReadOnlyList<Api.Delivery> before;
        await using (var served = await StartAsync())
        {
            first = await served.CreateAsync(Ask("long", 40, "2", "1"));
            await served.CreateAsync(Ask("gone", 1000, "3", "4"));
            await served.StepAsync(10);
            await served.Calls.CancelAsync("gone", Caller.Local);
            before = await served.GetDeliveriesAsync(first);
            Assert.InRange(before.Count, 1, 39);
        }

        await using var again = await StartAsync("switch.nodes=[4, 3, 2, 1, new]");
        Assert.Equal(before.Count, (await again.CreateAsync(Ask("long", 40, "2", "1"))).Delivered);
        Assert.Equal(Api.RequestState.Cancelled, again.Get("gone").State);
        await RefusedAsync(StatusCode.AlreadyExists, () => again.CreateAsync(Ask("gone", 5)));
        var status = await again.StepAsync(200);
        Assert.Equal(40 - before.Count, status.Requests.Delivered);

        var resumed = new Api.WatchDeliveriesRequest
        {
            RequestId = "long",
            RunId = first.RunId,
            AfterSequence = before[^1].Sequence,
        };
        var after = await again.Calls.WatchDeliveries(resumed, Caller.Local).ToListAsync(Runs.Token);
        Assert.Equal([.. before, .. after], await again.DeliveriesAsync("long"));
        Assert.Equal(Enumerable.Range(1, 40), before.Concat(after).Select(delivery => delivery.Number));
        Assert.Equal(before.Count + again.Get("gone").Delivered + 1, after[0].Sequence);
        Assert.All(after, delivery => Assert.Equal(("2", status.RunId), (delivery.QubitA.Node, delivery.RunId)));

        // It arrived at 0 in a run that lasted 10 ms.
        Assert.Equal(after[0].TimeNs + 10_000_000, after[0].LatencyNs);
    }

    [Fact]
    public async Task ATimeoutRunsOnUnderTheManualClock()
    {
        await using (var served = await StartAsync("link.p=0"))
        {
            await served.CreateAsync(WithTimeout(Ask("r"), TimeSpan.FromMilliseconds(100)));
            await served.StepAsync(60);
        }

        await using var again = await StartAsync("link.p=0");
        await again.StepAsync(40);
        Assert.Equal(Api.RequestState.Waiting, again.Get("r").State);
        await again.StepAsync(2);
        Assert.Equal(Api.RequestState.Expired, again.Get("r").State);
    }

    [Fact]
    public async Task InRealTimeATimeoutRunsOnWhileTheServiceIsAway()
    {
        var options = new TestSwitchOptions { StateFolder = _folder, RealTime = true };
        await using (var served = await TestSwitch.StartAsync(options, "switch.slot=10ms", "link.p=0"))
        {
            await served.CreateAsync(WithTimeout(Ask("hour"), TimeSpan.FromHours(1)));
            await served.CreateAsync(WithTimeout(Ask("week"), TimeSpan.FromDays(7)));
        }

        Edit("UPDATE runs SET start_unix_us = start_unix_us - 86400000000");
        await using var again = await TestSwitch.StartAsync(options, "switch.slot=10ms", "link.p=0");
        Assert.Equal(
            (Api.RequestState.Expired, Api.RequestState.Waiting),
            (again.Get("hour").State, again.Get("week").State)
        );
    }

    [Fact]
    public async Task AFullDiskRefusesRequestsAndHoldsDeliveriesBackUntilThereIsRoom()
    {
        await using var served = await StartAsync();
        await served.CreateAsync(Ask("old", 300));
        using var node = served.Control.WatchNode(new() { Node = "1" }, cancellationToken: Runs.Token);
        await node.ResponseHeadersAsync.Bounded();
        var database = served.Engine.Options.State!;
        await served.StepAsync();

        // SQLite gives the same error for a file at its limit as for a full disk.
        database.LimitSize(4096);
        var status = await served.StepAsync(1000);
        Assert.Equal(300, status.Requests.Delivered);
        Assert.Contains("is full", status.StoreError);
        var shown = served.Get("old").Delivered;
        Assert.InRange(shown, 0, 299);
        var events = served.Engine.Feeds.NodeEvents;
        var deliveryEvents = Enumerable
            .Range(1, (int)events.Announced)
            .Count(number => events.TryRead(number, out var kept) && kept.Kind == Api.NodeEventKind.Delivery);
        Assert.InRange(deliveryEvents, 0, shown);
        Assert.Contains(
            "is full",
            await RefusedAsync(StatusCode.ResourceExhausted, () => served.CreateAsync(Ask("new")))
        );
        Assert.Equal(
            HttpStatusCode.ServiceUnavailable,
            (await served.Http.GetAsync("/healthz", Runs.Token)).StatusCode
        );

        database.LimitSize(ServiceLimits.StoreBytes);
        Assert.Equal(
            Enumerable.Range(1, 300),
            (await served.DeliveriesAsync("old")).Select(delivery => (int)delivery.Sequence)
        );
        await served.StepAsync();
        Assert.Equal(2, (await served.CreateAsync(Ask("new", 2))).Count);
    }

    [Fact]
    public async Task TheRequestThatFillsTheDiskIsRefusedAndLeavesNoTrace()
    {
        var stored = 0;
        await using (var served = await StartAsync())
        {
            served.Engine.Options.State!.LimitSize(4096);
            await RefusedAsync(StatusCode.ResourceExhausted, async () =>
            {
                for (; stored < 1000; stored++)
                {
                    await served.CreateAsync(Ask($"r{stored}"));
                }
            });
            await RefusedAsync(StatusCode.NotFound, () => Task.FromResult(served.Get($"r{stored}")));
            Assert.Equal(stored, (await served.StepAsync()).WaitingRequests);
        }

        await using var again = await StartAsync();
        Assert.Equal(stored, (await again.GetStatusAsync()).WaitingRequests);
    }

    [Fact]
    public async Task OnlyWhatTheServiceKeepsStaysInTheFile()
    {
        const int Count = ServiceLimits.KeptDeliveries + 1000;
        string[] fast = ["switch.frame=1000", "memory.cells=4000"];
        Api.Delivery early;
        await using (var served = await StartAsync(fast))
        {
            early = (await served.GetPairsAsync("3", "4"))[0];
            await served.CreateAsync(Ask("big", Count));
            await served.StepAsync(200);
            Assert.Equal(Count, served.Get("big").Delivered);
        }

        Assert.Equal((long)ServiceLimits.KeptDeliveries, Edit("SELECT count(*) FROM deliveries"));
        await using var again = await StartAsync(fast);
        await RefusedAsync(StatusCode.OutOfRange, () => again.DeliveriesAsync("big", after: 1000));
        Assert.Equal(ServiceLimits.KeptDeliveries, (await again.DeliveriesAsync("big", after: 1001)).Count);
        Assert.Empty(await again.DeliveriesAsync(early.RequestId, after: early.Sequence));
    }

    [Fact]
    public async Task TheOldestEndedRequestsLeaveTheFile()
    {
        await using (var served = await StartAsync("switch.frame=1000", "memory.cells=4000"))
        {
            await served.CreateAsync(Ask("oldest"));
            await served.Calls.CancelAsync("oldest", Caller.Local);
        }

        Edit(
            $"""
            WITH RECURSIVE n(i) AS (SELECT 2 UNION ALL SELECT i + 1 FROM n WHERE i < {ServiceLimits.EndedRequests})
            INSERT INTO requests SELECT i, 'r' || i, owner, nodes, 1, 0, NULL, 0, 0, 0, 0, state, 0, 0, i, 0 FROM n, requests
            """
        );
        await using (var served = await StartAsync())
        {
            await served.GetPairsAsync("1", "2");
        }

        Assert.Equal((long)ServiceLimits.EndedRequests, Edit("SELECT count(*) FROM requests"));
        await using var again = await StartAsync();
        await RefusedAsync(StatusCode.NotFound, () => Task.FromResult(again.Get("oldest")));
        Assert.Equal(Api.RequestState.Cancelled, again.Get("r2").State);
    }

    [Fact]
    public async Task ASecondServiceAndAnotherSwitchAreRefusedAndNothingIsLost()
    {
        await using (var served = await StartAsync())
        {
            await served.CreateAsync(Ask("r", 3, "1", "5"));
            Assert.Contains("another service is using", await RefusalAsync());
        }

        Assert.Contains("holds the waiting request \"r\"", await RefusalAsync("switch.nodes=3"));
        await using var again = await StartAsync();
        Assert.Equal(3, (await again.WaitForPairsAsync(again.Get("r"))).Count);
    }

    [Fact]
    public async Task AStoredRequestWhoseFidelityIsNowOutOfReachIsNamedUntilItEnds()
    {
        await using (var served = await StartAsync())
        {
            await served.CreateAsync(new(Ask("picky", 3)) { MinFidelity = 0.95 });
            await served.CreateAsync(new(Ask("modest", 3)) { MinFidelity = 0.7 });
        }

        // Two Werner pairs of fidelity 0.9 swap to 0.9² + 0.1²/3 = 0.8133.
        await using var again = await StartAsync("link.fidelity=0.9");
        Assert.Matches("\"picky\" waits in vain.* is 0.813", Assert.Single((await again.GetStatusAsync()).Warnings));
        Assert.Equal(3, (await again.WaitForPairsAsync(again.Get("modest"))).Count);

        await again.Control.CancelRequestAsync(new() { RequestId = "picky" }, cancellationToken: Runs.Token);
        Assert.Empty((await again.GetStatusAsync()).Warnings);
    }

    [Theory]
    [InlineData("PRAGMA user_version = 2", "has format 2, and this release reads format 1")]
    [InlineData("PRAGMA application_id = 7", "is not a state file of qswitch")]
    [InlineData("DELETE FROM deliveries WHERE sequence = 2", "is damaged (delivery 2")]
    [InlineData("UPDATE requests SET nodes = 'x'", "is damaged")]
    [InlineData("DROP TABLE runs", "is damaged")]
    public async Task AFileThatCannotBeReadIsRefusedWithTheCause(string change, string cause)
    {
        CopyKeptFolder();
        Edit(change);
        Assert.Contains(cause, await RefusalAsync());
    }

    [Fact]
    public async Task AnotherKindOfFileIsLeftAsItIs()
    {
        await File.WriteAllTextAsync(DatabaseFile, "These are somebody's notes.", Runs.Token);
        Assert.Contains("is not a state file", await RefusalAsync());
        Assert.Equal("These are somebody's notes.", await File.ReadAllTextAsync(DatabaseFile, Runs.Token));
    }

    /// <summary>The kept folder was left by a killed service, so its last changes are in the write-ahead log.</summary>
    [Fact]
    public async Task AKeptFolderOfFormat1GoesOn()
    {
        CopyKeptFolder();
        await using var served = await StartAsync();
        Assert.Equal(
            (Api.RequestState.Delivered, 3),
            (served.Get("done").State, (await served.DeliveriesAsync("done")).Count)
        );
        Assert.Equal(Api.RequestState.Cancelled, served.Get("withdrawn").State);
        var waiting = served.Get("waiting");
        Assert.Equal(
            (100, 0.8, 7, 3600),
            (waiting.Count, waiting.MinFidelity, waiting.Priority, (int)waiting.Timeout.Seconds)
        );
        Assert.InRange(waiting.Delivered, 1, 99);
        Assert.Equal(
            Enumerable.Range(1, 100),
            (await served.WaitForPairsAsync(waiting)).Select(delivery => delivery.Number)
        );
    }

    [Fact]
    public async Task TheRequestCommandWaitsThroughARestart()
    {
        string[] settings = ["switch.slot=1ms", "memory.t2=1s"];
        var options = OnPorts with { StateFolder = _folder };
        Task<CliResult> request;
        await using (var served = await TestSwitch.StartAsync(options, settings))
        {
            options = options with
            {
                Server = new ServerOptions { Grpc = new IPEndPoint(IPAddress.Loopback, served.GrpcUrl.Port) },
            };
            request = QSwitchCli.RunAsync(
                "request",
                "1",
                "2",
                "--count",
                "50",
                "--json",
                "--wait",
                "50s",
                "--server",
                $"{served.GrpcUrl}"
            );
            await served.UntilAsync(() => served.Streams.Open > 0);
            await served.StepAsync(5);
        }

        await using var again = await TestSwitch.StartAsync(options, settings);
        await again.StepAsync(200);
        var result = await request.Bounded();
        Assert.Equal(0, result.ExitCode);
        Assert.Equal(
            Enumerable.Range(1, 50),
            result.Json["deliveries"]!.AsArray().Select(delivery => (int)delivery!["number"]!)
        );
    }

    private static Api.CreateRequestRequest WithTimeout(Api.CreateRequestRequest asked, TimeSpan timeout) =>
        new(asked) { Timeout = Duration.FromTimeSpan(timeout) };

    private Task<TestSwitch> StartAsync(params string[] settings) =>
        TestSwitch.StartAsync(
            new TestSwitchOptions { StateFolder = _folder },
            ["switch.slot=1ms", "memory.t2=100s", .. settings]
        );

    private async Task<string> RefusalAsync(params string[] settings) =>
        (await Assert.ThrowsAsync<BadInputException>(() => StartAsync(settings))).Message;

    private void CopyKeptFolder()
    {
        foreach (var file in Directory.GetFiles(Repository.File("tests/QSwitch.Tests/Released/state-1")))
        {
            File.Copy(file, Path.Combine(_folder, Path.GetFileName(file)));
        }
    }

    private object? Edit(string statement)
    {
        using var connection = new SqliteConnection($"Data Source={DatabaseFile};Pooling=false");
        connection.Open();
        using var command = new SqliteCommand(statement, connection);
        return command.ExecuteScalar();
    }
}
