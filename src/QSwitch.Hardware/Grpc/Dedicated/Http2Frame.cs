using System.Buffers.Binary;

namespace QSwitch.Hardware;

/// <summary>The kinds of frame in RFC 9113 that a dedicated call acts on.</summary>
internal enum Http2FrameType : byte
{
    Data = 0,
    Headers = 1,
    ResetStream = 3,
    Settings = 4,
    Ping = 6,
    WindowUpdate = 8,
}

[Flags]
internal enum Http2Flags : byte
{
    None = 0,
    EndStream = 1,
    Acknowledges = 1,
    EndHeaders = 4,
    Padded = 8,
    Priority = 0x20,
}

internal enum Http2Setting : ushort
{
    HeaderTableSize = 1,
    EnablePush = 2,
    MaxConcurrentStreams = 3,
    InitialWindowSize = 4,
    MaxFrameSize = 5,
}

/// <summary>The nine bytes before each frame of HTTP/2.</summary>
internal readonly record struct Http2Frame(Http2FrameType Type, Http2Flags Flags, int Stream, int Length)
{
    public const int HeaderBytes = 9;
    public const int SettingBytes = 6;

    /// <summary>The stream of a connection's first call, which on a dedicated connection is the only one.</summary>
    public const int CallStream = 1;

    public const int DefaultWindow = 65_535;
    public const int DefaultMaxLength = 16_384;

    /// <summary>What our ends ask for, so that a message seldom spans frames.</summary>
    public const int MaxLength = 1 << 20;

    /// <summary>gRPC puts a flag for compression and the length before each message.</summary>
    public const int MessagePrefixBytes = 5;

    public static ReadOnlySpan<byte> ClientPreface => "PRI * HTTP/2.0\r\n\r\nSM\r\n\r\n"u8;

    public int TotalBytes => HeaderBytes + Length;

    /// <summary>Null if the bytes end within the header.</summary>
    public static Http2Frame? Read(ReadOnlySpan<byte> bytes) =>
        bytes.Length < HeaderBytes
            ? null
            : new Http2Frame(
                (Http2FrameType)bytes[3],
                (Http2Flags)bytes[4],
                BinaryPrimitives.ReadInt32BigEndian(bytes[5..]) & int.MaxValue,
                (int)(BinaryPrimitives.ReadUInt32BigEndian(bytes) >> 8)
            );

    public bool Has(Http2Flags flag) => (Flags & flag) != 0;

    /// <summary>Adds the frame to a queue, and returns its payload to be filled.</summary>
    public Span<byte> AppendTo(ByteQueue queue)
    {
        var bytes = queue.Append(TotalBytes);
        BinaryPrimitives.WriteInt32BigEndian(bytes, Length << 8 | (int)Type);
        bytes[4] = (byte)Flags;
        BinaryPrimitives.WriteInt32BigEndian(bytes[5..], Stream);
        return bytes[HeaderBytes..];
    }
}
