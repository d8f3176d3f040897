using Grpc.Core;

namespace QSwitch.Hardware;

/// <summary>The gRPC statuses with which streams end.</summary>
internal static class Statuses
{
    public static RpcException Invalid(string rule) => new(new Status(StatusCode.InvalidArgument, rule));

    public static RpcException CannotRun(string reason) => new(new Status(StatusCode.FailedPrecondition, reason));

    public static RpcException Lost(string reason) => new(new Status(StatusCode.Unavailable, reason));

    /// <summary>Any failure but a refusal may pass, so it counts as unavailable.</summary>
    public static Status ToStatus(this Exception error) =>
        error is RpcException refusal ? refusal.Status : new Status(StatusCode.Unavailable, error.Message);
}
