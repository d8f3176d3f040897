namespace QSwitch.Hardware;

/// <summary>Starts work that may block for long, which the thread pool must not be given.</summary>
internal static class OwnThread
{
    public static Task Run(Action work) =>
        Task.Factory.StartNew(work, CancellationToken.None, TaskCreationOptions.LongRunning, TaskScheduler.Default);

    public static Task<T> Run<T>(Func<T> work) =>
        Task.Factory.StartNew(work, CancellationToken.None, TaskCreationOptions.LongRunning, TaskScheduler.Default);

    /// <summary>The thread ends when the work first awaits something that is not ready.</summary>
    public static Task Run(Func<Task> work) => Run<Task>(work).Unwrap();
}
