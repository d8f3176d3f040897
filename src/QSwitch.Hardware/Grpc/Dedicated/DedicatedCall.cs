using System.Diagnostics;
using System.Net.Sockets;
using Google.Protobuf;
using Grpc.Core;

namespace QSwitch.Hardware;

/// <summary>
/// Either end of one streaming gRPC call that has an HTTP/2 connection to itself. A message is written on the caller's
/// thread and read on the reader's, where Kestrel and HttpClient hand it from thread to thread several times. So
/// <see cref="MoveNext"/> blocks, and needs a thread of its own. The pace benchmark defends this.
/// </summary>
internal sealed class DedicatedCall<TIn, TOut> : IAsyncStreamReader<TIn>, IServerStreamWriter<TOut>, IDisposable
    where TOut : IMessage
{
    private static readonly TimeSpan Look = TimeSpan.FromMilliseconds(100);
    private static readonly TimeSpan LastWords = TimeSpan.FromSeconds(1);

    private readonly Socket _socket;
    private readonly Http2Sender _sender;
    private readonly Http2Receiver<TIn> _receiver;
    private readonly Lock _receiving = new();
    private readonly ManualResetEventSlim _socketIsFull = new(initialState: false, spinCount: 0);
    private readonly CancellationTokenSource _lost = new();
    private Func<byte[]>? _open;
    private RpcException? _failure;
    private long _heardAt;
    private long? _pingedAt;
    private volatile bool _isDisposed;

    /// <param name="socket">The call owns it. No asynchronous operation may have touched it.</param>
    /// <param name="open">
    /// Called by the first read. It readies the socket, and returns the bytes that go first.
    /// </param>
    /// <param name="read">Makes each message that comes.</param>
    public DedicatedCall(Socket socket, Func<byte[]> open, MessageReader<TIn> read)
    {
        (_socket, _open) = (socket, open);
        _sender = new Http2Sender(socket, _socketIsFull.Set);
        _receiver = new Http2Receiver<TIn>(socket, _sender, read);
    }

    public TIn Current { get; private set; } = default!;

    public WriteOptions? WriteOptions { get; set; }

    /// <summary>Cancelled when the peer has gone, even while the reader is busy with a message.</summary>
    public CancellationToken Lost => _lost.Token;

    /// <summary>
    /// The status with which the peer ended the call, once <see cref="MoveNext"/> has come to the end.
    /// </summary>
    public Status? Ending => _receiver.Ending;

    public Task WriteAsync(TOut message) => _sender.Send(message);

    /// <summary>Blocks until there is a message, or the call has ended.</summary>
    /// <exception cref="RpcException">The call has failed, and every message before that has been read.</exception>
    public Task<bool> MoveNext(CancellationToken cancellationToken)
    {
        while (true)
        {
            cancellationToken.ThrowIfCancellationRequested();
            if (TryMoveNext(Look) is { } hasMoved)
            {
                return Task.FromResult(hasMoved);
            }
        }
    }

    /// <summary>The same, but null if nothing, or only part of a message, has come within the wait.</summary>
    public bool? TryMoveNext(TimeSpan wait)
    {
        lock (_receiving)
        {
            Open();
            if (_receiver.Messages.Count == 0 && Ending is null && _failure is null)
            {
                _receiver.OpenWindow();
                Receive(wait);
            }

            if (_receiver.Messages.TryDequeue(out var message))
            {
                Current = message;
                return true;
            }

            return Ending switch
            {
                { StatusCode: StatusCode.OK } => false,
                { } status => throw new RpcException(status),
                null => _failure is null ? null : throw _failure,
            };
        }
    }

    /// <summary>
    /// Ends a server's side with a status. It blocks for a second at most, until the client has closed.
    /// </summary>
    public void Finish(Status status)
    {
        const Http2Flags Last = Http2Flags.EndHeaders | Http2Flags.EndStream;
        lock (_receiving)
        {
            Open();
            _sender.Send(Http2FrameType.Headers, Last, Http2Frame.CallStream, CallHeaders.Trailers(status));

            // To close with bytes unread would reset the connection, and the client might lose the status.
            var started = Stopwatch.GetTimestamp();
            while (_failure is null && Stopwatch.GetElapsedTime(started) < LastWords)
            {
                Receive(Look);
            }
        }
    }

    public void Dispose()
    {
        _isDisposed = true;
        _sender.Stop();
        _socketIsFull.Set();
        _socket.Dispose();
    }

    private void Open()
    {
        if (Interlocked.Exchange(ref _open, null) is not { } open)
        {
            return;
        }

        try
        {
            PromptThread.Ask();
            var opening = open();
            (_socket.Blocking, _socket.NoDelay) = (false, true);
            _heardAt = Stopwatch.GetTimestamp();
            _sender.Start(opening);
            new Thread(Attend) { IsBackground = true, Name = "call attendant" }.Start();
        }
        catch (Exception error) when (error is SocketException or ObjectDisposedException)
        {
            Fail(error);
        }
    }

    /// <summary>Returns whether anything came.</summary>
    private bool Receive(TimeSpan wait)
    {
        try
        {
            if (_socket.Poll(wait, SelectMode.SelectRead) && _receiver.Receive())
            {
                (_heardAt, _pingedAt) = (Stopwatch.GetTimestamp(), null);
                return true;
            }

            KeepAlive();
        }
        catch (Exception error)
            when (error is RpcException or InvalidProtocolBufferException or SocketException or ObjectDisposedException)
        {
            Fail(error);
        }

        return false;
    }

    private void KeepAlive()
    {
        if (_pingedAt is { } pingedAt && Stopwatch.GetElapsedTime(pingedAt) > GrpcServer.PingTimeout)
        {
            throw Statuses.Lost($"it did not answer a ping within {GrpcServer.PingTimeout.TotalSeconds} s");
        }

        if (_pingedAt is null && Stopwatch.GetElapsedTime(_heardAt) > GrpcServer.PingDelay)
        {
            _pingedAt = Stopwatch.GetTimestamp();
            _sender.Send(Http2FrameType.Ping, Http2Flags.None, 0, new byte[sizeof(long)]);
        }
    }

    private void Fail(Exception error)
    {
        _failure ??=
            error as RpcException ?? new RpcException(new Status(StatusCode.Unavailable, error.Message, error));
        _ = _lost.CancelAsync();
    }

    /// <summary>
    /// Does what the call's own threads cannot wait for: it sends what the socket did not take, and keeps the
    /// connection up while a slow device holds the reader.
    /// </summary>
    private void Attend()
    {
        while (!_isDisposed)
        {
            if (_socketIsFull.Wait(Look))
            {
                _socketIsFull.Reset();
                FlushWhenThereIsRoom();
            }

            if (_receiving.TryEnter())
            {
                try
                {
                    while (_failure is null && Receive(TimeSpan.Zero)) { }
                }
                finally
                {
                    _receiving.Exit();
                }
            }
        }
    }

    private void FlushWhenThereIsRoom()
    {
        try
        {
            _socket.Poll(Look, SelectMode.SelectWrite);
            _sender.Flush();
        }
        catch (Exception error) when (error is SocketException or ObjectDisposedException)
        {
            _sender.Stop();
        }
    }
}
