using System.Collections.Concurrent;
using Grpc.Core;

namespace QSwitch.Hardware;

/// <summary>The server's side of one Host.Share call, which opens a stream to the host for each channel.</summary>
internal sealed class ServedSharedCall(
    IDeviceTransport host,
    IAsyncStreamReader<Wire.ShareRequest> requests,
    IServerStreamWriter<Wire.ShareResponse> responses
) : ServedCall<Wire.ShareRequest, Wire.ShareResponse>(requests, responses)
{
    private const int MostChannels = 16;

    private readonly ConcurrentDictionary<ulong, IDeviceStream> _streams = new();
    private readonly Lock _gate = new();
    private Wire.ShareResponse? _unsent;

    protected override async ValueTask TakeAsync(Wire.ShareRequest message, CancellationToken ending)
    {
        for (var index = 0; index < message.Requests.Count; index++)
        {
            var request = message.Requests[index];
            if (request.Request?.Open is { } open)
            {
                await OpenAsync(request.Channel, request.Role, open, ending).ConfigureAwait(false);
            }
            else if (request.Request?.Frame is { } frame)
            {
                _streams.GetValueOrDefault(request.Channel)?.Send(frame);
            }
            else
            {
                Close(request.Channel);
            }
        }
    }

    // Closing a stream waits for the running frame, and meanwhile the others must not stay open.
    protected override void CloseStreams() =>
        Task.WaitAll(_streams.Keys.Select(channel => OwnThread.Run(() => Close(channel))));

    private async Task OpenAsync(ulong number, Wire.Role role, Wire.OpenRun open, CancellationToken ending)
    {
        if (_streams.Count >= MostChannels || _streams.ContainsKey(number))
        {
            throw Statuses.Invalid($"channel {number} is open already, or more than {MostChannels} would be open");
        }

        var channel = new Channel(this, number);
        try
        {
            var stream = await host.OpenAsync(role.FromWire(), open, channel, ending).ConfigureAwait(false);
            _streams[number] = stream;
            Add(
                new Wire.ChannelResponse
                {
                    Channel = number,
                    Response = new() { Opened = stream.Opened },
                }
            );
            Flush();
        }
        catch (ContractException error)
        {
            channel.OnFailure(new Status(StatusCode.InvalidArgument, error.Message));
        }
        catch (RpcException refusal)
        {
            channel.OnFailure(refusal.Status);
        }
    }

    private void Close(ulong channel)
    {
        if (_streams.TryRemove(channel, out var stream))
        {
            stream.Dispose();
        }
    }

    private void Add(Wire.ChannelResponse response)
    {
        lock (_gate)
        {
            (_unsent ??= new Wire.ShareResponse()).Responses.Add(response);
        }
    }

    private void Flush()
    {
        lock (_gate)
        {
            if (_unsent is { } message)
            {
                _unsent = null;
                Responses.Write(message);
            }
        }
    }

    private sealed class Channel(ServedSharedCall call, ulong number) : IReportSink
    {
        public void OnReport(Wire.FrameReport report) =>
            call.Add(
                new Wire.ChannelResponse
                {
                    Channel = number,
                    Response = new() { Report = report },
                }
            );

        public void Flush() => call.Flush();

        public void OnFailure(Status status)
        {
            call.Add(
                new Wire.ChannelResponse
                {
                    Channel = number,
                    StatusCode = (uint)status.StatusCode,
                    StatusMessage = status.Detail,
                }
            );
            call.Flush();

            // The host calls this under its locks, and closing a stream takes them.
            _ = Task.Run(() => call.Close(number));
        }
    }
}
