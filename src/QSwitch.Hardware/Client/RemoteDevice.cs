using Grpc.Core;
using Polly;
using Polly.CircuitBreaker;

namespace QSwitch.Hardware;

/// <summary>A report, with the timestamps at which its frame was last sent and at which it arrived.</summary>
internal readonly record struct DeviceAnswer(Wire.FrameReport Report, long SentAt, long ArrivedAt);

/// <summary>
/// The controller's end of one device's stream. It keeps each frame until its report has come, and after a failure
/// opens the stream again and sends those frames again. Only the loop's thread calls it, and nothing in it blocks.
/// </summary>
internal sealed class RemoteDevice(DevicePlacement placement, RecoverySettings recovery, ReportSignal signal)
    : IDisposable
{
    private readonly Queue<(Wire.FrameCommands Commands, DenseBuffer? Buffer, long Timestamp)> _unanswered = new();
    private readonly Stack<DenseBuffer> _freeBuffers = new();
    private readonly Queue<DeviceAnswer> _answers = new();
    private CancellationTokenSource _abandon = new();
    private ResiliencePipeline? _reconnection;
    private Wire.OpenRun _open = null!;
    private Wire.DescribeResponse? _description;
    private Task<DeviceConnection>? _opening;
    private DeviceConnection? _connection;
    private long _lastAnswered = -1;
    private bool _hasConnected;
    private long? _awaitedSince;
    private long? _restingSince;
    private string? _error;
    private long _retries;
    private long _resumedAt;
    private TimeSpan _roundTrip;

    public DevicePlacement Placement => placement;

    public DeviceHealth Health => new(placement, _error, _retries, _roundTrip, Timing.Totals);

    public TimingTally Timing { get; } = new();

    /// <summary>What the device said of itself when it was first opened.</summary>
    public Wire.DescribeResponse Description => _description!;

    public bool IsUp => _error is null;

    public bool HasAnswer => _answers.Count > 0;

    /// <summary>The device no longer holds the run's state. It stays so until <see cref="StartAfresh"/>.</summary>
    public bool HasLostState { get; private set; }

    /// <summary>
    /// It came back having run no frame, before any report of its had come. Whether that is a loss shows only in other
    /// devices.
    /// </summary>
    public bool MayHaveLostState { get; private set; }

    /// <summary>Opens the first stream, in one try.</summary>
    public Task Open(Wire.OpenRun open, ResiliencePipeline firstContact)
    {
        _open = open;
        return _opening = ConnectAsync(firstContact);
    }

    /// <summary>Forgets the stream and every frame, and opens with this from now on.</summary>
    public void StartAfresh(Wire.OpenRun open)
    {
        Disconnect();
        _unanswered.Clear();
        _answers.Clear();
        _open = open;
        _lastAnswered = -1;
        _hasConnected = HasLostState = MayHaveLostState = false;
    }

    public void Send(FrameCommands commands)
    {
        var buffer = Description.ReadsDenseRows ? TakeBuffer() : null;
        var message = CommandCodec.Encode(placement.Role, commands, buffer);
        _unanswered.Enqueue((message, buffer, recovery.Time.GetTimestamp()));
        _connection?.Stream.Send(message);
    }

    public void Flush() => _connection?.Stream.Flush();

    /// <inheritdoc cref="IDeviceStream.TryReceive"/>
    public bool TryReceive(TimeSpan wait) => _connection?.Stream.TryReceive(wait) == true;

    public DeviceAnswer TakeAnswer() => _answers.Dequeue();

    /// <summary>Takes in what the transport has brought, and moves a reconnection along.</summary>
    /// <exception cref="HardwareException">The device has refused the run for good.</exception>
    public void Poll()
    {
        if (_connection is null && !HasLostState)
        {
            Reconnect();
        }

        if (_connection is { } connection)
        {
            var failure = connection.Failure;
            while (_connection is not null && connection.TryRead(out var arrival))
            {
                Take(arrival.Report, arrival.Timestamp);
            }

            if (failure is { } status)
            {
                Fail(status);
            }
        }
    }

    /// <summary>
    /// Call while the loop waits for this device's next report: one that stays away too long fails the stream.
    /// </summary>
    public void Await(TimeSpan frameLength)
    {
        if (_connection is null || HasAnswer)
        {
            return;
        }

        _awaitedSince ??= recovery.Time.GetTimestamp();
        var statedNs = Description.DeadTimeNs + (Description.Bsm?.DurationNs ?? 0);
        var allowed = recovery.ReportTimeout + frameLength + TimeSpan.FromTicks(statedNs / TimeSpan.NanosecondsPerTick);
        if (recovery.Time.GetElapsedTime(_awaitedSince.Value) > allowed)
        {
            Fail(
                new Status(
                    StatusCode.DeadlineExceeded,
                    $"no report for frame {_unanswered.Peek().Commands.Number} within {allowed.TotalSeconds:0.#} s"
                )
            );
        }
    }

    public void Dispose() => Disconnect();

    private DenseBuffer TakeBuffer() => _freeBuffers.TryPop(out var free) ? free : new DenseBuffer();

    private void Take(Wire.FrameReport report, long timestamp)
    {
        if (report.Number <= _lastAnswered)
        {
            return;
        }

        if (!_unanswered.TryPeek(out var oldest) || oldest.Commands.Number != report.Number)
        {
            Fail(new Status(StatusCode.Unavailable, $"the report of frame {report.Number} came out of turn"));
            return;
        }

        if (_unanswered.Dequeue().Buffer is { } buffer)
        {
            buffer.Clear();
            _freeBuffers.Push(buffer);
        }

        _answers.Enqueue(new DeviceAnswer(report, Math.Max(oldest.Timestamp, _resumedAt), timestamp));
        _lastAnswered = report.Number;
        _awaitedSince = null;
        _error = null;
        MayHaveLostState = false;
        _roundTrip = recovery.Time.GetElapsedTime(oldest.Timestamp, timestamp);
    }

    private void Reconnect()
    {
        if (
            _opening is null
            && (_restingSince is not { } since || recovery.Time.GetElapsedTime(since) >= recovery.Break)
        )
        {
            _retries++;
            _opening = ConnectAsync(_reconnection ??= recovery.Reconnection());
            _opening.ContinueWith(
                _ => signal.Wake(),
                CancellationToken.None,
                TaskContinuationOptions.ExecuteSynchronously,
                TaskScheduler.Default
            );
        }

        if (_opening is not { IsCompleted: true } opened)
        {
            return;
        }

        _opening = null;
        _restingSince = opened.IsCompletedSuccessfully ? null : recovery.Time.GetTimestamp();
        if (opened.IsCompletedSuccessfully)
        {
            Resume(opened.Result);
            return;
        }

        var error = opened.Exception?.InnerException;
        error = error is BrokenCircuitException { InnerException: { } cause } ? cause : error;
        Fail(
            error is RpcException refusal
                ? refusal.Status
                : new Status(StatusCode.Unavailable, DevicePlacement.Explain(error))
        );
    }

    private void Resume(DeviceConnection connection)
    {
        _connection = connection;
        _resumedAt = recovery.Time.GetTimestamp();
        var opened = connection.Stream.Opened;
        if ((opened.HasLastFrame ? opened.LastFrame : -1) < _lastAnswered)
        {
            Fail(new Status(StatusCode.DataLoss, "it came back empty"));
            return;
        }

        MayHaveLostState = _hasConnected && !opened.HasLastFrame;
        _hasConnected = true;

        // A frozen device may still open streams, so with frames waiting only a report shows that it is up.
        _error = _unanswered.Count == 0 ? null : _error;
        foreach (var (commands, _, _) in _unanswered)
        {
            connection.Stream.Send(commands);
        }

        connection.Stream.Flush();
    }

    private void Fail(Status status)
    {
        Disconnect();
        _error = DevicePlacement.Explain(status).TrimEnd('.');
        HasLostState |= status.StatusCode == StatusCode.DataLoss;
        if (RecoverySettings.IsFinal(status.StatusCode))
        {
            throw new HardwareException($"Stopped by {placement}: {_error}.");
        }
    }

    private void Disconnect()
    {
        _connection?.Dispose();
        if (_opening is { } abandoned)
        {
            _abandon.Cancel();
            _abandon = new CancellationTokenSource();
            abandoned.ContinueWith(
                opened => opened.Result.Dispose(),
                CancellationToken.None,
                TaskContinuationOptions.OnlyOnRanToCompletion | TaskContinuationOptions.ExecuteSynchronously,
                TaskScheduler.Default
            );
        }

        (_connection, _opening, _awaitedSince) = (null, null, null);
    }

    private Task<DeviceConnection> ConnectAsync(ResiliencePipeline pipeline)
    {
        var open = _open;
        return pipeline
            .ExecuteAsync(
                async token =>
                {
                    var description = await placement
                        .Transport.DescribeAsync(placement.Role, token)
                        .ConfigureAwait(false);
                    if (!(_description ??= description).Equals(description))
                    {
                        throw new RpcException(
                            new Status(
                                StatusCode.FailedPrecondition,
                                "it came back with another calibration; start the controller again to plan from it"
                            )
                        );
                    }

                    // An abandoned try names an earlier generation, which could empty the device again.
                    token.ThrowIfCancellationRequested();
                    var connection = new DeviceConnection(recovery.Time, signal);
                    connection.Stream = await placement
                        .Transport.OpenAsync(placement.Role, open, connection, token)
                        .ConfigureAwait(false);
                    return connection;
                },
                _abandon.Token
            )
            .AsTask();
    }
}
