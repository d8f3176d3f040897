using System.Collections.Concurrent;
using System.Net;
using System.Net.Sockets;
using System.Threading.Channels;
using Grpc.Core;
using Microsoft.AspNetCore.Connections;
using Microsoft.AspNetCore.Server.Kestrel.Transport.Sockets;
using Microsoft.Extensions.Logging.Abstractions;

namespace QSwitch.Hardware;

/// <summary>
/// Kestrel's listener on a port without TLS. It looks at each connection's first bytes, serves a dedicated Host.Share
/// call itself, and leaves everything else to Kestrel: other calls, callers to be refused, and calls beyond its limit.
/// </summary>
internal sealed class DedicatedCallListener(IDeviceTransport host, ServerSecurity security)
    : IConnectionListenerFactory,
        IConnectionListener
{
    private const int MostConnections = 16;
    private const int LongestOpening = 8 << 10;
    private const int Backlog = 512;

    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(1);

    private readonly SocketConnectionContextFactory _kestrel = new(
        new SocketConnectionFactoryOptions { WaitForDataBeforeAllocatingBuffer = false },
        NullLogger.Instance
    );
    private readonly Channel<Socket> _forKestrel = Channel.CreateBounded<Socket>(Backlog);
    private readonly ConcurrentDictionary<Socket, Task> _held = new();
    private readonly CancellationTokenSource _unbound = new();
    private Socket _listener = null!;

    public EndPoint EndPoint { get; private set; } = null!;

    public ValueTask<IConnectionListener> BindAsync(EndPoint endpoint, CancellationToken cancellationToken = default)
    {
        _listener = SocketTransportOptions.CreateDefaultBoundListenSocket(endpoint);
        _listener.Listen(Backlog);
        EndPoint = _listener.LocalEndPoint!;
        _ = SortConnectionsAsync();
        return ValueTask.FromResult<IConnectionListener>(this);
    }

    public async ValueTask<ConnectionContext?> AcceptAsync(CancellationToken cancellationToken = default)
    {
        while (await _forKestrel.Reader.WaitToReadAsync(cancellationToken).ConfigureAwait(false))
        {
            _forKestrel.Reader.TryRead(out var socket);
            try
            {
                socket!.NoDelay = true;
                return _kestrel.Create(socket);
            }
            catch (SocketException)
            {
                socket!.Dispose();
            }
        }

        return null;
    }

    public async ValueTask UnbindAsync(CancellationToken cancellationToken = default)
    {
        _listener.Dispose();
        _forKestrel.Writer.TryComplete();
        await _unbound.CancelAsync().ConfigureAwait(false);
    }

    public async ValueTask DisposeAsync()
    {
        await UnbindAsync().ConfigureAwait(false);
        await Task.WhenAll(_held.Values).WaitAsync(Patience).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        foreach (var socket in _held.Keys)
        {
            socket.Dispose();
        }

        _kestrel.Dispose();
    }

    private async Task SortConnectionsAsync()
    {
        while (!_unbound.IsCancellationRequested)
        {
            try
            {
                Sort(await _listener.AcceptAsync(_unbound.Token).ConfigureAwait(false));
            }
            catch (Exception error)
                when (error is SocketException or ObjectDisposedException or OperationCanceledException)
            {
                // The caller has gone before it was accepted, or the listener is closing.
            }
        }
    }

    private void Sort(Socket socket)
    {
        if (_held.Count >= MostConnections)
        {
            LeaveToKestrel(socket);
            return;
        }

        var serving = new Task<Task>(() => ServeAsync(socket), TaskCreationOptions.LongRunning);
        _held[socket] = serving.Unwrap();
        serving.Start(TaskScheduler.Default);
    }

    private async Task ServeAsync(Socket socket)
    {
        if (!IsDedicated(socket))
        {
            _held.TryRemove(socket, out _);
            LeaveToKestrel(socket);
            return;
        }

        using var call = new DedicatedCall<Wire.ShareRequest, Wire.ShareResponse>(
            socket,
            () =>
            {
                socket.Receive(new byte[Http2Frame.ClientPreface.Length]);
                return CallHeaders.ServerOpening();
            },
            Wire.ShareRequest.Parser.ParseFrom
        );
        using var aborted = CancellationTokenSource.CreateLinkedTokenSource(call.Lost, _unbound.Token);
        var status = Status.DefaultSuccess;
        try
        {
            await new ServedSharedCall(host, call, call).ServeAsync(aborted.Token).ConfigureAwait(false);
        }
        catch (Exception error)
        {
            status = _unbound.IsCancellationRequested ? Statuses.Lost("it is shutting down").Status : error.ToStatus();
        }

        await OwnThread.Run(() => call.Finish(status)).ConfigureAwait(false);
        _held.TryRemove(socket, out _);
    }

    private bool IsDedicated(Socket socket)
    {
        var opening = new byte[LongestOpening];
        try
        {
            return socket.Poll(Patience, SelectMode.SelectRead)
                && CallHeaders.ReadRequest(opening.AsSpan(0, socket.Receive(opening, SocketFlags.Peek)))
                    is { Path: DedicatedClient.SharePath } request
                && security.Refusal(request.Authorization, clientCertificate: null) is null;
        }
        catch (Exception error) when (error is SocketException or ObjectDisposedException)
        {
            return false;
        }
    }

    private void LeaveToKestrel(Socket socket)
    {
        if (!_forKestrel.Writer.TryWrite(socket))
        {
            socket.Dispose();
        }
    }
}
