namespace QSwitch.Core;

/// <summary>
/// Step 7 of a frame as the controller learns of it: retires the cells that have died, and stores the heralds.
/// </summary>
internal sealed class HeraldIntake(SwitchState state, Protocol protocol)
{
    private bool _hasDeadCells;

    public void RetireCells(ReadOnlySpan<MemoryCell> deadCells)
    {
        foreach (var (index, cell) in deadCells)
        {
            var link = state.Links[index];
            link.MarkDead(cell);
            _hasDeadCells = true;
            if (link.IsIdle(cell))
            {
                state.Cells.Discard(link, cell, DiscardReason.Lost);
            }
        }
    }

    /// <exception cref="HardwareException">A herald has no armed cell.</exception>
    public void Store(DetectorReport report)
    {
        var links = state.Links;
        var attempts = report.Attempts;
        for (var index = 0; index < links.Length; index++)
        {
            links[index].Attempts += attempts[index];
        }

        var heralds = report.HeraldBatch.Items;
        var binds = state.Next.Memory.BindBatch.Append(heralds.Length);
        for (var index = 0; index < heralds.Length; index++)
        {
            ref readonly var herald = ref heralds[index];
            var link = links[herald.Link];
            if (!link.HasArmedCell)
            {
                state.Counters.LinkPairsGenerated += index;
                throw NoArmedCell(herald.Link);
            }

            if (heralds.Length >= Cache.RowsWorthFetching)
            {
                link.FetchArmed();
            }

            binds[index] = new Qubit(herald.Link, link.Store(herald), herald.Slot + 1);
        }

        state.Counters.LinkPairsGenerated += heralds.Length;
        if (_hasDeadCells || state.Observer is { WantsHeralds: true })
        {
            Announce(heralds, binds);
        }

        protocol.OnLinkPairs(binds);
    }

    private static HardwareException NoArmedCell(int link) =>
        new($"The detector heralded more pairs on link {link} than cells were armed.");

    private void Announce(ReadOnlySpan<Herald> heralds, ReadOnlySpan<Qubit> qubits)
    {
        for (var index = 0; index < qubits.Length; index++)
        {
            var link = state.Links[qubits[index].Link];
            state.Observer?.OnHerald(qubits[index], heralds[index].BellState);
            if (link.IsDead(qubits[index].Cell))
            {
                state.Cells.Discard(link, qubits[index].Cell, DiscardReason.Lost);
            }
        }
    }
}
