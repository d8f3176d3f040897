using System.Net.Sockets;

namespace QSwitch.Hardware;

/// <summary>Makes the controller's end of a dedicated call.</summary>
internal static class DedicatedClient
{
    public const string SharePath = "/qswitch.hardware.v1.Host/Share";

    /// <summary>
    /// Calls Host.Share without TLS. It connects when it is first read, and until then keeps what is written.
    /// </summary>
    public static DedicatedCall<Wire.ShareResponse, Wire.ShareRequest> Share(Uri url, string? authorization = null)
    {
        var socket = new Socket(SocketType.Stream, ProtocolType.Tcp);
        return new(
            socket,
            () =>
            {
                socket.Connect(url.IdnHost, url.Port);
                return CallHeaders.ClientOpening(url, new CallRequest(SharePath, authorization));
            },
            Wire.ShareResponse.Parser.ParseFrom
        );
    }
}
