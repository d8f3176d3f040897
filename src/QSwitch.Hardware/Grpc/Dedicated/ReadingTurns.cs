namespace QSwitch.Hardware;

/// <summary>
/// Lets the frame loop read a dedicated call itself, which spares each frame one thread's waking. A thread of the
/// call's own reads whenever the loop has not done so for a while.
/// </summary>
/// <param name="read">
/// Waits so long at most for one message, and passes it on. Returns false once the call has ended.
/// </param>
internal sealed class ReadingTurns(Func<TimeSpan, bool> read)
{
    private const int StandBackMs = 50;

    private readonly Lock _turn = new();
    private long _loopReadsUntilMs;
    private bool _hasOwnThreadRead;

    /// <summary>Runs on the call's own thread, until the call has ended.</summary>
    public void ReadWhenTheLoopDoesNot()
    {
        for (var goesOn = true; goesOn; )
        {
            if (Environment.TickCount64 < Volatile.Read(ref _loopReadsUntilMs))
            {
                Thread.Sleep(StandBackMs);
                continue;
            }

            lock (_turn)
            {
                goesOn = read(TimeSpan.FromMilliseconds(StandBackMs));
                _hasOwnThreadRead = true;
            }
        }
    }

    /// <summary>Returns once a message may have been passed on since the last call, or after the wait.</summary>
    public void ReadOnTheLoop(TimeSpan wait)
    {
        Volatile.Write(ref _loopReadsUntilMs, Environment.TickCount64 + StandBackMs);
        if (!_turn.TryEnter(wait))
        {
            return;
        }

        try
        {
            read(_hasOwnThreadRead ? TimeSpan.Zero : wait);
            _hasOwnThreadRead = false;
        }
        finally
        {
            _turn.Exit();
        }
    }
}
