namespace QSwitch.Emulator;

/// <summary>
/// The dephasing that one link's stored qubits have suffered beyond their calibration, while its T2 drifted. It is
/// summed up whenever the rate changes, so a qubit decays at each rate only for as long as that rate held.
/// </summary>
internal sealed class DriftedDephasing(TrueLink link, long slotNs)
{
    // For each cell, the pair that it held at the last change, and what that had suffered by then.
    private readonly (long BirthSlot, double Suffered)[] _cells = new (long, double)[link.Cells.Length];
    private double _extraRate;
    private long _sinceSlot;

    /// <summary>From this slot on, 1/T2 is above its calibration by this much a nanosecond.</summary>
    public void Change(double extraRate, long slot)
    {
        if (extraRate == _extraRate)
        {
            return;
        }

        for (var cell = 0; cell < _cells.Length; cell++)
        {
            _cells[cell] = (link.Cells[cell].BirthSlot, Until(slot, cell));
        }

        (_extraRate, _sinceSlot) = (extraRate, slot);
    }

    /// <summary>A purification round has taken in what the pair has suffered, so it counts from 0 again.</summary>
    public void Restart(int cell) => _cells[cell].Suffered = 0;

    /// <summary>For the pair in a cell, since its birth or its last round's end, which may be yet to come.</summary>
    public double Until(long slot, int cell)
    {
        ref readonly var held = ref link.Cells[cell];
        var fromSlot = Math.Max(held.IdleSinceSlot, _sinceSlot);
        return (_cells[cell].BirthSlot == held.BirthSlot ? _cells[cell].Suffered : 0)
            + _extraRate * slotNs * Math.Max(0, slot - fromSlot);
    }
}
