namespace QSwitch.Server;

/// <summary>Answers GetCapacity with the verdict on the workload and the caller's traffic together.</summary>
internal static class CapacityReader
{
    private const double HighestRate = 1e15;

    public static async Task<Api.Capacity> ReadAsync(SwitchEngine engine, Api.GetCapacityRequest asked)
    {
        var nodes = engine.Run.Scenario.Nodes;
        var slotsPerSecond = 1e9 / engine.Settings.SlotNs;
        var extra = asked
            .Rates.Select((rate, index) => ReadRate(nodes, rate, $"rates[{index}].", slotsPerSecond))
            .ToArray();
        (int A, int B)? pair =
            asked.NodeA != "" || asked.NodeB != "" ? RequestRules.ReadPair(nodes, asked.NodeA, asked.NodeB) : null;

        var (service, live) = (engine.Verdict, engine.Assessment);
        await live.FollowManualClockAsync();
        var model = extra.Length == 0 ? service.Model : service.Model.Adding(extra);
        var (verdict, spare) = await InTurnAsync(service.TrialTurn, () =>
        {
            var foreseen =
                extra.Length == 0
                    ? service.WithTrials.Verdict
                    : TrialVerdict.Of(model, TrialVerdict.FullWork, engine.Ended);
            var verdict = live.Correct(foreseen, hasExtraTraffic: extra.Length > 0);
            return (
                verdict,
                pair is var (a, b) && !live.SilentLinks.Overlaps([a, b])
                    ? SpareRate.Of(model, verdict, a, b, engine.Ended)
                    : 0
            );
        });
        var answer = Describe(model, verdict, slotsPerSecond);
        if (pair is var (nodeA, nodeB))
        {
            answer.Pair = new Api.PairCapacity
            {
                BestFidelity = await engine.InvokeAsync(() => engine.Run.Loop.Controller.BestFidelity(nodeA, nodeB)),
                SparePairsPerSecond = spare * slotsPerSecond,
            };
        }

        return answer;
    }

    public static Api.Capacity Describe(SwitchModel model, CapacityVerdict verdict, double slotsPerSecond)
    {
        var theorem = model.Theorem;
        var nodes = theorem.NodeLoads.Select(
            (load, node) =>
                new Api.NodeCapacity
                {
                    Node = model.Nodes[node],
                    Load = load,
                    LinkPairsPerSecond = model.Calibration.Links[node].HeraldRate * slotsPerSecond,
                }
        );
        return new Api.Capacity
        {
            Load = theorem.Load,
            Inside = verdict.Inside == true,
            SwapLoad = theorem.SwapLoad,
            Nodes = { nodes },
            RealLoad = verdict.RealLoad,
            RealLoadMethod = verdict.MethodName,
            RealLoadUncertainty = verdict.Uncertainty,
            Bottleneck = verdict.Limit?.Bottleneck(model.Nodes) ?? "",
            Limit = verdict.Limit?.Text ?? "",
        };
    }

    private static PairRate ReadRate(NodeNames nodes, Api.PairRate rate, string field, double slotsPerSecond)
    {
        var (a, b) = RequestRules.ReadPair(nodes, rate.NodeA, rate.NodeB, field);
        return new PairRate(
            a,
            b,
            RequestRules.Within($"{field}pairs_per_second", rate.PairsPerSecond, 0, HighestRate) / slotsPerSecond
        );
    }

    private static async Task<T> InTurnAsync<T>(SemaphoreSlim turn, Func<T> job)
    {
        if (!await turn.WaitAsync(TimeSpan.FromSeconds(20)))
        {
            throw new RpcException(
                new Status(StatusCode.ResourceExhausted, "Too many capacity calls are waiting. Try again later.")
            );
        }

        try
        {
            return await OwnThread.Run(job);
        }
        catch (OperationCanceledException)
        {
            throw new RpcException(new Status(StatusCode.Unavailable, "The service is shutting down."));
        }
        finally
        {
            turn.Release();
        }
    }
}
