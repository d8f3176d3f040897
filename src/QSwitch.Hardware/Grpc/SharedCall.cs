using Grpc.Core;

namespace QSwitch.Hardware;

/// <summary>
/// The controller's side of one Host.Share call, whose channels stand for the roles' Run streams. The call ends with
/// its last channel.
/// </summary>
internal sealed class SharedCall
{
    private static readonly Status Closed = new(StatusCode.Unavailable, "it closed the stream");

    private readonly IDisposable _call;
    private readonly ReadingTurns? _turns;
    private readonly Func<Task> _startReading;
    private readonly OrderedWriter<Wire.ShareRequest> _writer;
    private readonly Lock _gate = new();
    private readonly Dictionary<ulong, Channel> _channels = [];
    private Wire.ShareRequest? _unsent;
    private ulong _lastChannel;
    private bool _hasEnded;

    /// <summary>Over the gRPC library, whose own threads bring the responses.</summary>
    public SharedCall(AsyncDuplexStreamingCall<Wire.ShareRequest, Wire.ShareResponse> call)
    {
        _call = call;
        _writer = new OrderedWriter<Wire.ShareRequest>(call.RequestStream, End);
        _startReading = () => ReadAsync(call.ResponseStream);
    }

    /// <summary>Over a dedicated call, whose reads block.</summary>
    public SharedCall(DedicatedCall<Wire.ShareResponse, Wire.ShareRequest> call)
    {
        _call = call;
        _writer = new OrderedWriter<Wire.ShareRequest>(call, End);
        _turns = new ReadingTurns(wait => Read(call, wait));
        _startReading = () => OwnThread.Run(_turns.ReadWhenTheLoopDoesNot);
    }

    /// <summary>Returns null if the call has ended, so that a new one is needed.</summary>
    public Task<IDeviceStream>? TryOpen(DeviceRole role, Wire.OpenRun open, IReportSink sink, CancellationToken token)
    {
        Channel channel;
        lock (_gate)
        {
            if (_hasEnded)
            {
                return null;
            }

            channel = new Channel(this, ++_lastChannel, sink);
            _channels.Add(channel.Number, channel);
        }

        if (channel.Number == 1)
        {
            _ = _startReading();
        }

        Add(
            new Wire.ChannelRequest
            {
                Channel = channel.Number,
                Role = role.ToWire(),
                Request = new() { Open = open },
            }
        );
        Flush();
        return channel.WaitUntilOpenAsync(token);
    }

    private void Add(Wire.ChannelRequest request)
    {
        lock (_gate)
        {
            (_unsent ??= new Wire.ShareRequest()).Requests.Add(request);
        }
    }

    private void Flush()
    {
        lock (_gate)
        {
            if (_unsent is { } message && !_hasEnded)
            {
                _writer.Write(message);
            }

            _unsent = null;
        }
    }

    private async Task ReadAsync(IAsyncStreamReader<Wire.ShareResponse> responses)
    {
        try
        {
            while (await responses.MoveNext(CancellationToken.None).ConfigureAwait(false))
            {
                Take(responses.Current);
            }

            End(Closed);
        }
        catch (Exception error)
        {
            End(error.ToStatus());
        }
    }

    private bool Read(DedicatedCall<Wire.ShareResponse, Wire.ShareRequest> call, TimeSpan wait)
    {
        try
        {
            if (call.TryMoveNext(wait) is { } hasMoved)
            {
                Take(hasMoved ? call.Current : throw new RpcException(Closed));
            }

            return true;
        }
        catch (Exception error)
        {
            End(error.ToStatus());
            return false;
        }
    }

    private void Take(Wire.ShareResponse message)
    {
        for (var index = 0; index < message.Responses.Count; index++)
        {
            Find(message.Responses[index].Channel)?.Take(message.Responses[index]);
        }
    }

    private Channel? Find(ulong number)
    {
        lock (_gate)
        {
            return _channels.GetValueOrDefault(number);
        }
    }

    private void Close(ulong number)
    {
        bool isLast;
        lock (_gate)
        {
            if (!_channels.Remove(number))
            {
                return;
            }

            isLast = _hasEnded = _channels.Count == 0;
        }

        if (isLast)
        {
            _call.Dispose();
            return;
        }

        Add(new Wire.ChannelRequest { Channel = number });
        Flush();
    }

    private void End(Status status)
    {
        Channel[] open;
        lock (_gate)
        {
            _hasEnded = true;
            open = [.. _channels.Values];
            _channels.Clear();
        }

        Array.ForEach(open, channel => channel.Fail(status));
        _call.Dispose();
    }

    private sealed class Channel(SharedCall call, ulong number, IReportSink sink) : IDeviceStream
    {
        private readonly TaskCompletionSource<Wire.RunOpened> _opened = new(
            TaskCreationOptions.RunContinuationsAsynchronously
        );

        public ulong Number => number;

        public Wire.RunOpened Opened => _opened.Task.Result;

        public async Task<IDeviceStream> WaitUntilOpenAsync(CancellationToken cancellation)
        {
            try
            {
                await _opened.Task.WaitAsync(cancellation).ConfigureAwait(false);
                return this;
            }
            catch
            {
                Dispose();
                throw;
            }
        }

        public void Send(Wire.FrameCommands commands) =>
            call.Add(
                new Wire.ChannelRequest
                {
                    Channel = number,
                    Request = new() { Frame = commands },
                }
            );

        public void Flush() => call.Flush();

        public bool TryReceive(TimeSpan wait)
        {
            call._turns?.ReadOnTheLoop(wait);
            return call._turns is not null;
        }

        public void Dispose() => call.Close(number);

        public void Take(Wire.ChannelResponse answer)
        {
            switch (answer.Response)
            {
                case null:
                    Fail(new Status((StatusCode)answer.StatusCode, answer.StatusMessage));
                    break;
                case { Report: { } report } when _opened.Task.IsCompleted:
                    sink.OnReport(report);
                    break;
                case { Opened: { } opened } when !_opened.Task.IsCompleted:
                    _opened.TrySetResult(opened);
                    break;
                default:
                    Fail(
                        new Status(StatusCode.FailedPrecondition, "it did not answer with RunOpened and then reports")
                    );
                    break;
            }
        }

        public void Fail(Status status)
        {
            if (!_opened.TrySetException(new RpcException(status)))
            {
                sink.OnFailure(status);
            }
        }
    }
}
