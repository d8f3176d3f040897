using Grpc.Core;
using Polly;
using Polly.Timeout;

namespace QSwitch.Hardware;

/// <summary>Which host plays a role, and for which links.</summary>
internal sealed record DevicePlacement(DeviceRole Role, IDeviceTransport Transport, IReadOnlyList<int> Links)
    : IDevicePlacement
{
    public string Address => Transport.Address;

    public override string ToString() => $"the {Role.Name()} at {Transport.Address}";

    /// <summary>Asks every device at once what it is.</summary>
    /// <exception cref="HardwareException">
    /// Names each device that cannot be reached, or does not speak this contract.
    /// </exception>
    public static IReadOnlyList<DeviceDescription> DescribeAll(
        IReadOnlyList<DevicePlacement> placements,
        RecoverySettings recovery
    )
    {
        var firstContact = recovery.FirstContact();
        var answers = placements.Select(placement => placement.DescribeAsync(firstContact)).ToArray();
        WaitForAll([
            .. placements.Zip<DevicePlacement, Task, (DevicePlacement, Task)>(answers, (placement, answer) =>
                (placement, answer)
            ),
        ]);
        return [.. answers.Select(answer => answer.Result)];
    }

    /// <exception cref="HardwareException">Names each device whose task failed, with the cause.</exception>
    public static void WaitForAll(IReadOnlyList<(DevicePlacement Device, Task Task)> calls)
    {
        Task.WhenAll(calls.Select(call => call.Task))
            .ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing)
            .GetAwaiter()
            .GetResult();
        var failures = calls
            .Where(call => !call.Task.IsCompletedSuccessfully)
            .GroupBy(
                call => (call.Device.Transport.Address, Cause: Explain(call.Task.Exception?.InnerException)),
                call => call.Device.Role.Name()
            )
            .Select(group =>
                $"Cannot use the {string.Join(", ", group)} at {group.Key.Address}: {group.Key.Cause.TrimEnd('.')}."
            )
            .ToArray();
        if (failures.Length > 0)
        {
            throw new HardwareException(string.Join(Environment.NewLine, failures));
        }
    }

    /// <summary>The cause of a failed call, without the layers of wrapping around it.</summary>
    public static string Explain(Exception? error) =>
        error switch
        {
            RpcException { Status: var status } => Explain(status),
            TimeoutRejectedException timeout => $"no answer within {timeout.Timeout.TotalSeconds:0.#} s",
            null => "no answer",
            _ => error.Message,
        };

    public static string Explain(Status status) =>
        status switch
        {
            { StatusCode: StatusCode.Unimplemented } =>
                "that address plays no such role. For an adapter that plays only one, set a key such as hardware.bsm=URL",
            { DebugException: { } cause } => cause.GetBaseException().Message,
            _ => status.Detail.Length > 0 ? status.Detail : status.StatusCode.ToString(),
        };

    private async Task<DeviceDescription> DescribeAsync(ResiliencePipeline firstContact) =>
        DescriptionCodec.Decode(
            await firstContact
                .ExecuteAsync(async token => await Transport.DescribeAsync(Role, token).ConfigureAwait(false))
                .ConfigureAwait(false)
        );
}
