using System.Buffers.Binary;
using System.Net.Sockets;
using Grpc.Core;

namespace QSwitch.Hardware;

/// <summary>Makes a message of bytes that it must not keep.</summary>
internal delegate T MessageReader<T>(ReadOnlySpan<byte> bytes);

/// <summary>
/// The receiving half of a dedicated call, for one thread at a time. It turns the socket's bytes into messages, and
/// answers the frames that manage the connection.
/// </summary>
internal sealed class Http2Receiver<T>(Socket socket, Http2Sender sender, MessageReader<T> read)
{
    private const int Window = GrpcServer.StreamWindowBytes;
    private const int LeastRoom = 256 << 10;

    private readonly ByteQueue _frames = new();
    private readonly ByteQueue _partOfMessage = new();
    private int _windowUsed;

    /// <summary>
    /// The peer's window opens only while this is empty, so it holds no more than a window and one message.
    /// </summary>
    public Queue<T> Messages { get; } = new();

    /// <summary>
    /// How the peer has ended its side of the call, or null. A client that ends it gives no status but OK.
    /// </summary>
    public Status? Ending { get; private set; }

    /// <summary>Takes in what the socket holds, without waiting. Returns whether there was anything.</summary>
    /// <exception cref="RpcException">
    /// The connection has ended, or the peer has broken a rule of HTTP/2 or gRPC.
    /// </exception>
    public bool Receive()
    {
        var count = socket.Receive(_frames.Room(LeastRoom), SocketFlags.None, out var error);
        if (error == SocketError.WouldBlock)
        {
            return false;
        }

        if (count == 0)
        {
            throw Statuses.Lost(
                error == SocketError.Success ? "it closed the connection" : new SocketException((int)error).Message
            );
        }

        _frames.Advance(count);
        while (Ending is null && Http2Frame.Read(_frames.Bytes) is { } frame)
        {
            Require(frame.Length <= Http2Frame.MaxLength, "a frame is longer than was agreed");
            if (frame.TotalBytes > _frames.Count)
            {
                break;
            }

            Take(frame, _frames.Bytes[Http2Frame.HeaderBytes..frame.TotalBytes]);
            _frames.Remove(frame.TotalBytes);
        }

        return true;
    }

    /// <summary>Call when every message has been taken, before waiting for more.</summary>
    public void OpenWindow()
    {
        if (_windowUsed >= Window / 4)
        {
            Span<byte> bytes = stackalloc byte[sizeof(int)];
            BinaryPrimitives.WriteInt32BigEndian(bytes, _windowUsed);
            _windowUsed = 0;
            sender.Send(Http2FrameType.WindowUpdate, Http2Flags.None, 0, bytes);
            sender.Send(Http2FrameType.WindowUpdate, Http2Flags.None, Http2Frame.CallStream, bytes);
        }
    }

    private static void Require(bool holds, string breach)
    {
        if (!holds)
        {
            throw Statuses.Lost($"it does not speak gRPC: {breach}");
        }
    }

    private static ReadOnlySpan<byte> Content(Http2Frame frame, ReadOnlySpan<byte> payload)
    {
        const int PriorityBytes = 5;
        var padding = frame.Has(Http2Flags.Padded) && payload is [var length, ..] ? length : 0;
        var start =
            (frame.Has(Http2Flags.Padded) ? 1 : 0)
            + (frame.Type == Http2FrameType.Headers && frame.Has(Http2Flags.Priority) ? PriorityBytes : 0);
        Require(start + padding <= payload.Length, "a frame's padding is longer than the frame");
        return payload[start..^padding];
    }

    private void Take(Http2Frame frame, ReadOnlySpan<byte> payload)
    {
        Require(frame.Stream <= Http2Frame.CallStream, "it used a second stream");
        switch (frame.Type)
        {
            case Http2FrameType.Data:
                Require((_windowUsed += frame.Length) <= Window, "it sent more than its window");
                TakeData(Content(frame, payload));
                Ending = frame.Has(Http2Flags.EndStream) ? Status.DefaultSuccess : null;
                break;
            case Http2FrameType.Headers when frame.Has(Http2Flags.EndStream):
                Ending = CallHeaders.ReadStatus(Content(frame, payload));
                break;
            case Http2FrameType.ResetStream:
                throw Statuses.Lost("it reset the stream");
            case Http2FrameType.Settings when !frame.Has(Http2Flags.Acknowledges):
                Require(frame.Length % Http2Frame.SettingBytes == 0, "its settings end in the middle of one");
                for (; !payload.IsEmpty; payload = payload[Http2Frame.SettingBytes..])
                {
                    var setting = (Http2Setting)BinaryPrimitives.ReadUInt16BigEndian(payload);
                    sender.Apply(setting, BinaryPrimitives.ReadUInt32BigEndian(payload[sizeof(ushort)..]));
                }

                sender.Send(Http2FrameType.Settings, Http2Flags.Acknowledges, 0, []);
                break;
            case Http2FrameType.Ping when !frame.Has(Http2Flags.Acknowledges):
                Require(frame.Length == sizeof(long), "a ping has the wrong length");
                sender.Send(Http2FrameType.Ping, Http2Flags.Acknowledges, 0, payload);
                break;
            case Http2FrameType.WindowUpdate:
                Require(frame.Length == sizeof(int), "a window's update has the wrong length");
                sender.Widen(frame.Stream, BinaryPrimitives.ReadInt32BigEndian(payload) & int.MaxValue);
                break;
        }
    }

    private void TakeData(ReadOnlySpan<byte> data)
    {
        if (_partOfMessage.Count == 0)
        {
            _partOfMessage.Append(data[TakeMessages(data)..]);
        }
        else
        {
            _partOfMessage.Append(data);
            _partOfMessage.Remove(TakeMessages(_partOfMessage.Bytes));
        }
    }

    /// <summary>Returns how many bytes the whole messages took.</summary>
    private int TakeMessages(ReadOnlySpan<byte> bytes)
    {
        var rest = bytes;
        while (rest.Length >= Http2Frame.MessagePrefixBytes)
        {
            Require(rest[0] == 0, "a message is compressed, which was not agreed");
            var size = BinaryPrimitives.ReadUInt32BigEndian(rest[1..]);
            if (size > Limits.HardwareMessageBytes)
            {
                var reason = $"a message of {size} bytes is above the limit of {Limits.HardwareMessageBytes}";
                throw new RpcException(new Status(StatusCode.ResourceExhausted, reason));
            }

            var end = Http2Frame.MessagePrefixBytes + (int)size;
            if (end > rest.Length)
            {
                break;
            }

            Messages.Enqueue(read(rest[Http2Frame.MessagePrefixBytes..end]));
            rest = rest[end..];
        }

        return bytes.Length - rest.Length;
    }
}
