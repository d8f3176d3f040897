namespace QSwitch.Server;

/// <summary>The errors that callers get.</summary>
internal static class Refusal
{
    public static RpcException Of(StatusCode code, string problem) => new(new Status(code, $"{problem}."));

    public static RpcException Invalid(string problem) => Of(StatusCode.InvalidArgument, problem);

    public static RpcException Exhausted(string problem) => Of(StatusCode.ResourceExhausted, problem);
}
