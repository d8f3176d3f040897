using System.Diagnostics;
using System.Diagnostics.Metrics;
using Microsoft.Extensions.Configuration;
using Microsoft.Extensions.Logging.Abstractions;
using OpenTelemetry;
using OpenTelemetry.Logs;
using OpenTelemetry.Metrics;
using OpenTelemetry.Resources;
using OpenTelemetry.Trace;

namespace QSwitch.Server;

/// <summary>
/// One service's OpenTelemetry pipelines: metrics for Prometheus always, and each signal by OTLP if the OTEL_*
/// variables ask for it.
/// </summary>
internal sealed class Exporters : ILoggerProvider
{
    private const string Scope = "QSwitch";

    private readonly TracerProvider? _traces;
    private readonly ILoggerFactory _logs = NullLoggerFactory.Instance;
    private readonly bool _isExporting;
    private ExportFailureLog? _failures;

    /// <exception cref="BadInputException">A variable has a value that cannot be used.</exception>
    public Exporters(int nodes, IConfiguration variables)
    {
        var (metrics, traces, logs) = (
            new OtlpSignal("METRICS", variables),
            new OtlpSignal("TRACES", variables),
            new OtlpSignal("LOGS", variables)
        );
        if (string.Equals(variables["OTEL_SDK_DISABLED"]?.Trim(), "true", StringComparison.OrdinalIgnoreCase))
        {
            return;
        }

        // The detector comes last, so that OTEL_SERVICE_NAME and OTEL_RESOURCE_ATTRIBUTES have the last word.
        var instance = Guid.NewGuid().ToString();
        void Describe(ResourceBuilder resource) =>
            resource
                .AddService("qswitch", serviceVersion: RunResult.ProgramVersion, serviceInstanceId: instance)
                .AddEnvironmentVariableDetector();

        _isExporting = metrics.IsOn || traces.IsOn || logs.IsOn;
        Metrics = CreateMetrics(nodes, metrics).ConfigureResource(Describe).Build();
        if (traces.IsOn)
        {
            _traces = Sdk.CreateTracerProviderBuilder()
                .ConfigureServices(traces.AddTo)
                .ConfigureResource(Describe)
                .AddSource(Scope)
                .AddOtlpExporter(traces.Configure)
                .Build();
        }

        if (logs.IsOn)
        {
            _logs = LoggerFactory.Create(logging =>
            {
                logs.AddTo(logging.Services);
                logging.Services.ConfigureOpenTelemetryLoggerProvider(provider =>
                    provider.ConfigureResource(Describe).AddOtlpExporter(logs.Configure)
                );
                logging.AddOpenTelemetry(options => options.IncludeFormattedMessage = true);
            });
        }
    }

    public Meter Meter { get; } = new(Scope, RunResult.ProgramVersion);

    public ActivitySource Spans { get; } = new(Scope, RunResult.ProgramVersion);

    /// <summary>Null if OTEL_SDK_DISABLED is set.</summary>
    public MeterProvider? Metrics { get; }

    public ILogger CreateLogger(string categoryName) => _logs.CreateLogger(categoryName);

    public void LogFailuresTo(ILogger logger) => _failures ??= _isExporting ? new ExportFailureLog(logger) : null;

    /// <summary>Sends what is left, but does not let a silent collector hold up the exit.</summary>
    public void Dispose()
    {
        _failures?.Dispose();
        IDisposable?[] pipelines = [Metrics, _traces, _logs];
        Task.WaitAll(
            [.. pipelines.Select(pipeline => OwnThread.Run(() => pipeline?.Dispose()))],
            TelemetryLimits.LastExport
        );
        Meter.Dispose();
        Spans.Dispose();
    }

    private MeterProviderBuilder CreateMetrics(int nodes, OtlpSignal otlp)
    {
        // A link can have a source and a detector of its own. Meters are chosen by name, so those of other services in
        // this process are dropped.
        var maxSeries = Math.Max(2 * nodes + 32, 3 * ServiceLimits.NodePairsInStatus);
        var builder = Sdk.CreateMeterProviderBuilder()
            .ConfigureServices(otlp.AddTo)
            .AddMeter(Scope)
            .AddView(instrument =>
                instrument.Meter == Meter
                    ? new MetricStreamConfiguration { CardinalityLimit = maxSeries }
                    : MetricStreamConfiguration.Drop
            )
            .AddPrometheusExporter(prometheus =>
                (prometheus.ScrapeResponseCacheDurationMilliseconds, prometheus.ScopeInfoEnabled) = (0, false)
            );
        return otlp.IsOn ? builder.AddOtlpExporter(otlp.Configure) : builder;
    }
}
