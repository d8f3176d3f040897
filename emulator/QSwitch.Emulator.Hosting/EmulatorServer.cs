using System.Net;
using Microsoft.AspNetCore.Builder;
using Microsoft.Extensions.DependencyInjection;

namespace QSwitch.Emulator.Hosting;

/// <summary>An emulator's four devices and its truth, served over gRPC.</summary>
internal sealed class EmulatorServer(DeviceHost host, GrpcServer server) : IAsyncDisposable
{
    public Uri Url => server.Url;

    public static async Task<EmulatorServer> StartAsync(Calibration physics, IPEndPoint listen, ServerSecurity? security = null)
    {
        var emulator = new SwitchEmulator(physics);
        var host = new DeviceHost(emulator.Devices);
        var server = await GrpcServer.StartAsync(
            listen,
            security ?? new ServerSecurity(),
            services => services.AddSingleton(emulator).AddSingleton(host).AddSingleton<IDeviceTransport>(host),
            endpoints =>
            {
                endpoints.MapDevices();
                endpoints.MapGrpcService<TruthService>();
            }).ConfigureAwait(false);
        return new EmulatorServer(host, server);
    }

    public ValueTask DisposeAsync()
    {
        host.Dispose();
        return server.DisposeAsync();
    }
}
