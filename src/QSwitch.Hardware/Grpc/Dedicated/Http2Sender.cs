using System.Buffers.Binary;
using System.Net.Sockets;
using Google.Protobuf;

namespace QSwitch.Hardware;

/// <summary>
/// The sending half of a dedicated call. Any thread may call it, and it never blocks: what the peer's window or the
/// socket does not take at once waits for <see cref="Flush"/>.
/// </summary>
/// <param name="socket">It must not block.</param>
/// <param name="onSocketFull">Asks for a <see cref="Flush"/> once the socket has room.</param>
internal sealed class Http2Sender(Socket socket, Action onSocketFull)
{
    // Frames that do not count against the window, such as the answers to pings, may pile up this far behind the rest.
    private const int MostControlFramesWaiting = 4096;

    private readonly Lock _gate = new();
    private readonly ByteQueue _frames = new();
    private readonly ByteQueue _beyondWindow = new();
    private long _connectionWindow = Http2Frame.DefaultWindow;
    private long _streamWindow = Http2Frame.DefaultWindow;
    private long _initialStreamWindow = Http2Frame.DefaultWindow;
    private int _maxFrameLength = Http2Frame.DefaultMaxLength;
    private int _controlFramesWaiting;
    private TaskCompletionSource? _allSent;
    private bool _hasStarted;
    private bool _hasStopped;

    private int Allowance => (int)Math.Clamp(Math.Min(_connectionWindow, _streamWindow), 0, _maxFrameLength);

    /// <summary>Call once the socket is connected. These bytes go before any message.</summary>
    public void Start(ReadOnlySpan<byte> opening)
    {
        lock (_gate)
        {
            _frames.Append(opening);
            _hasStarted = true;
            SendWaiting();
        }
    }

    /// <summary>The task ends when the socket has taken the message, and fails if it never will.</summary>
    public Task Send(IMessage message)
    {
        lock (_gate)
        {
            if (_hasStopped)
            {
                return Task.FromCanceled(new CancellationToken(canceled: true));
            }

            var size = message.CalculateSize();
            var length = Http2Frame.MessagePrefixBytes + size;
            var bytes =
                _hasStarted && _beyondWindow.Count == 0 && length <= Allowance
                    ? AppendData(length)
                    : _beyondWindow.Append(length);
            bytes[0] = 0;
            BinaryPrimitives.WriteInt32BigEndian(bytes[1..], size);
            message.WriteTo(bytes[Http2Frame.MessagePrefixBytes..]);
            return SendWaiting() || _hasStopped
                ? Task.CompletedTask
                : (_allSent ??= new TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously)).Task;
        }
    }

    /// <summary>Sends a frame that does not count against the window.</summary>
    public void Send(Http2FrameType type, Http2Flags flags, int stream, ReadOnlySpan<byte> payload)
    {
        lock (_gate)
        {
            // A peer that has stopped reading gets no more answers, and our own unanswered ping then ends the call.
            if (!_hasStopped && _controlFramesWaiting++ < MostControlFramesWaiting)
            {
                payload.CopyTo(new Http2Frame(type, flags, stream, payload.Length).AppendTo(_frames));
                SendWaiting();
            }
        }
    }

    public void Apply(Http2Setting setting, uint value)
    {
        lock (_gate)
        {
            if (setting == Http2Setting.InitialWindowSize)
            {
                _streamWindow += value - _initialStreamWindow;
                _initialStreamWindow = value;
            }
            else if (setting == Http2Setting.MaxFrameSize)
            {
                _maxFrameLength = (int)Math.Clamp(value, Http2Frame.DefaultMaxLength, Http2Frame.MaxLength);
            }
        }
    }

    /// <summary>
    /// The peer has room for that many more bytes on the stream, or with a stream of 0 on the connection.
    /// </summary>
    public void Widen(int stream, int bytes)
    {
        lock (_gate)
        {
            (stream == 0 ? ref _connectionWindow : ref _streamWindow) += bytes;
            SendWaiting();
        }
    }

    public void Flush()
    {
        lock (_gate)
        {
            SendWaiting();
        }
    }

    /// <summary>Nothing more is sent.</summary>
    public void Stop()
    {
        lock (_gate)
        {
            _hasStopped = true;
            _allSent?.TrySetCanceled();
        }
    }

    private Span<byte> AppendData(int length)
    {
        _connectionWindow -= length;
        _streamWindow -= length;
        return new Http2Frame(Http2FrameType.Data, Http2Flags.None, Http2Frame.CallStream, length).AppendTo(_frames);
    }

    /// <summary>Returns whether everything has gone.</summary>
    private bool SendWaiting()
    {
        if (!_hasStarted || _hasStopped)
        {
            return false;
        }

        for (int length; (length = Math.Min(_beyondWindow.Count, Allowance)) > 0; _beyondWindow.Remove(length))
        {
            _beyondWindow.Bytes[..length].CopyTo(AppendData(length));
        }

        while (_frames.Count > 0)
        {
            _frames.Remove(socket.Send(_frames.Bytes, SocketFlags.None, out var error));
            if (error == SocketError.WouldBlock)
            {
                onSocketFull();
                return false;
            }

            if (error != SocketError.Success)
            {
                // The receiving half has the better account of why.
                Stop();
                return false;
            }
        }

        _controlFramesWaiting = 0;
        if (_beyondWindow.Count == 0 && _allSent is { } allSent)
        {
            _allSent = null;
            allSent.SetResult();
        }

        return _beyondWindow.Count == 0;
    }
}
