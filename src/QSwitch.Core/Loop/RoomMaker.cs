namespace QSwitch.Core;

/// <summary>Step 6 of a frame: discards a link's oldest pairs, so that it has cells for fresh ones.</summary>
internal sealed class RoomMaker(SwitchState state, Protocol protocol)
{
    private readonly bool _always = state.Settings.WhenFull == WhenFull.ReplaceOldest || protocol.AlwaysMakesRoom;
    private readonly bool _sparesPurified = state.Settings.IsPurificationAutomatic;
    private readonly int _minimumFree = protocol.AlwaysMakesRoom ? 1 : 0;

    public void MakeRoom()
    {
        if (_always)
        {
            foreach (var link in state.Links)
            {
                Free(link, _minimumFree);
            }
        }

        if (state.StaleLinks.Count > 0)
        {
            foreach (var link in state.StaleLinks)
            {
                Free(state.Links[link], minimum: 1);
            }
        }
    }

    private void Free(LinkMemory link, int minimum)
    {
        var kept = state.Rules[link.Link].KeptWithRoom(link, minimum);
        while (link.Idle > kept && !state.PausedLinks.Contains(link.Link))
        {
            // Pairs that are being purified for a promise are the oldest by nature, and have cost the most.
            var cell = _sparesPurified && link.Count > 0 ? link.OldestCell : link.OldestIdleCell();
            state.Cells.Discard(link, cell, DiscardReason.Room);
        }
    }
}
