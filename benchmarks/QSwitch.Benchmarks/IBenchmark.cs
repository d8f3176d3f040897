namespace QSwitch.Benchmarks;

/// <summary>One measurement, which prints its figures. The program finds every class that implements this.</summary>
internal interface IBenchmark
{
    string Name { get; }

    string Summary { get; }

    Task RunAsync(string[] arguments);
}
