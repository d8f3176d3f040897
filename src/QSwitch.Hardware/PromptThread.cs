using System.Runtime.InteropServices;

namespace QSwitch.Hardware;

/// <summary>
/// Asks Linux 6.12 or later for short time slices, which needs no privilege and gives no larger share of a core. A
/// thread with them runs as soon as it wakes, where it would wait some milliseconds behind the compiler or a trial run.
/// </summary>
internal static class PromptThread
{
    private const uint OrdinaryPolicy = 0;
    private const ulong NotForChildren = 1;
    private const ulong SliceNs = 100_000;

    /// <summary>
    /// For the calling thread. Other systems, and threads that the user has given a policy, stay as they are.
    /// </summary>
    public static void Ask()
    {
        var (setCall, getCall) = RuntimeInformation.ProcessArchitecture switch
        {
            Architecture.X64 => (314, 315),
            Architecture.Arm64 => (274, 275),
            _ => (0, 0),
        };
        var attributes = default(SchedulingAttributes);
        if (
            OperatingSystem.IsLinux()
            && setCall != 0
            && SystemCall(getCall, 0, ref attributes, Marshal.SizeOf<SchedulingAttributes>(), 0) == 0
            && attributes is { Policy: OrdinaryPolicy, Nice: >= 0 }
        )
        {
            attributes = attributes with { Flags = NotForChildren, RuntimeNs = SliceNs };
            _ = SystemCall(setCall, 0, ref attributes, 0, 0);
        }
    }

    // Older C libraries have no sched_getattr and sched_setattr of their own.
    [DllImport("libc", EntryPoint = "syscall")]
    private static extern nint SystemCall(
        nint call,
        nint thread,
        ref SchedulingAttributes attributes,
        nint third,
        nint fourth
    );

    [StructLayout(LayoutKind.Sequential)]
    private readonly record struct SchedulingAttributes(
        uint Size,
        uint Policy,
        ulong Flags,
        int Nice,
        uint Priority,
        ulong RuntimeNs,
        ulong DeadlineNs,
        ulong PeriodNs
    );
}
