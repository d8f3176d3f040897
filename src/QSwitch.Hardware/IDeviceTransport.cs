using Grpc.Core;

namespace QSwitch.Hardware;

/// <summary>
/// The way to one host of devices: gRPC, or the host itself in memory. Both ends keep their rules above this
/// line, so the same recovery code runs over sockets and in virtual time. Failures are <see cref="RpcException"/>s.
/// </summary>
internal interface IDeviceTransport
{
    /// <summary>Names the host in messages.</summary>
    string Address { get; }

    Task<Wire.DescribeResponse> DescribeAsync(DeviceRole role, CancellationToken cancellation);

    /// <summary>The token covers the opening alone; disposing the stream ends it.</summary>
    Task<IDeviceStream> OpenAsync(DeviceRole role, Wire.OpenRun open, IReportSink sink, CancellationToken cancellation);
}

/// <summary>The commands' direction of an open Run stream.</summary>
internal interface IDeviceStream : IDisposable
{
    Wire.RunOpened Opened { get; }

    /// <summary>Never throws: a failure goes to the stream's sink.</summary>
    void Send(Wire.FrameCommands commands);

    /// <summary>A stream that shares its way with others may hold what was sent until this is called.</summary>
    void Flush() { }

    /// <summary>
    /// Brings reports to the sink on the caller's thread, waiting so long at most. Returns false, at once, if this
    /// stream leaves that to threads of its own.
    /// </summary>
    bool TryReceive(TimeSpan wait) => false;
}

/// <summary>The reports' direction of an open Run stream. Any thread may call it, and it must not block.</summary>
internal interface IReportSink
{
    void OnReport(Wire.FrameReport report);

    /// <summary>A stream that shares its way with others may hold its reports until this is called.</summary>
    void Flush() { }

    /// <summary>The stream has ended.</summary>
    void OnFailure(Status status);
}
