using System.Buffers.Binary;
using System.Globalization;
using Grpc.Core;

namespace QSwitch.Hardware;

/// <summary>What a client has asked for at the start of a dedicated connection.</summary>
internal sealed record CallRequest(string? Path, string? Authorization);

/// <summary>What each end of a dedicated call sends before its messages, and the server after them.</summary>
internal static class CallHeaders
{
    /// <summary>With this header a client promises to make no other call on the connection.</summary>
    private const string OnlyCall = "qswitch-only-call";

    private const int LongestMessage = 1000;

    private static readonly (string, string) ContentType = ("content-type", "application/grpc");

    /// <summary>Stands for a status whose headers a server has compressed, or has left out.</summary>
    public static Status UnreadStatus { get; } = new(StatusCode.Unavailable, "it ended the stream");

    public static byte[] ClientOpening(Uri url, CallRequest request)
    {
        List<(string, string)> fields =
        [
            (":method", "POST"),
            (":scheme", url.Scheme),
            (":path", request.Path!),
            (":authority", url.Authority),
            ContentType,
            ("te", "trailers"),
            (OnlyCall, "1"),
        ];
        if (request.Authorization is { } authorization)
        {
            fields.Add(("authorization", authorization));
        }

        return [.. Http2Frame.ClientPreface, .. Opening((Http2Setting.EnablePush, 0), fields)];
    }

    public static byte[] ServerOpening() =>
        Opening((Http2Setting.MaxConcurrentStreams, 1), [(":status", "200"), ContentType]);

    /// <summary>Null unless these bytes begin a dedicated connection, up to the end of its request's headers.</summary>
    public static CallRequest? ReadRequest(ReadOnlySpan<byte> bytes)
    {
        if (!bytes.StartsWith(Http2Frame.ClientPreface))
        {
            return null;
        }

        bytes = bytes[Http2Frame.ClientPreface.Length..];
        for (
            ;
            Http2Frame.Read(bytes) is { } frame && frame.TotalBytes <= bytes.Length;
            bytes = bytes[frame.TotalBytes..]
        )
        {
            if (frame is { Type: Http2FrameType.Headers, Flags: Http2Flags.EndHeaders, Stream: Http2Frame.CallStream })
            {
                var fields = HeaderBlock.Read(bytes[Http2Frame.HeaderBytes..frame.TotalBytes]);
                return fields.ContainsKey(OnlyCall)
                    ? new CallRequest(fields.GetValueOrDefault(":path"), fields.GetValueOrDefault("authorization"))
                    : null;
            }
        }

        return null;
    }

    public static byte[] Trailers(Status status) =>
        HeaderBlock.Write(
            ("grpc-status", $"{(int)status.StatusCode}"),
            (
                "grpc-message",
                Uri.EscapeDataString(status.Detail.AsSpan(0, Math.Min(status.Detail.Length, LongestMessage)))
            )
        );

    public static Status ReadStatus(ReadOnlySpan<byte> trailers)
    {
        var fields = HeaderBlock.Read(trailers);
        var message = fields.GetValueOrDefault("grpc-message");
        return
            int.TryParse(fields.GetValueOrDefault("grpc-status"), CultureInfo.InvariantCulture, out var code)
            && (code == 0 || message is not null)
            ? new Status((StatusCode)code, Uri.UnescapeDataString(message ?? ""))
            : UnreadStatus;
    }

    private static byte[] Opening((Http2Setting, int) ownSetting, List<(string, string)> fields)
    {
        var queue = new ByteQueue();
        (Http2Setting, int)[] settings =
        [
            (Http2Setting.HeaderTableSize, 0),
            ownSetting,
            (Http2Setting.InitialWindowSize, GrpcServer.StreamWindowBytes),
            (Http2Setting.MaxFrameSize, Http2Frame.MaxLength),
        ];
        var length = settings.Length * Http2Frame.SettingBytes;
        var payload = new Http2Frame(Http2FrameType.Settings, Http2Flags.None, 0, length).AppendTo(queue);
        foreach (var (setting, value) in settings)
        {
            BinaryPrimitives.WriteUInt16BigEndian(payload, (ushort)setting);
            BinaryPrimitives.WriteInt32BigEndian(payload[sizeof(ushort)..], value);
            payload = payload[Http2Frame.SettingBytes..];
        }

        BinaryPrimitives.WriteInt32BigEndian(
            new Http2Frame(Http2FrameType.WindowUpdate, Http2Flags.None, 0, sizeof(int)).AppendTo(queue),
            GrpcServer.StreamWindowBytes - Http2Frame.DefaultWindow
        );
        var block = HeaderBlock.Write(fields);
        block.CopyTo(
            new Http2Frame(Http2FrameType.Headers, Http2Flags.EndHeaders, Http2Frame.CallStream, block.Length).AppendTo(
                queue
            )
        );
        return queue.Bytes.ToArray();
    }
}
