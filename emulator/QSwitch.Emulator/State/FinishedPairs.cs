using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace QSwitch.Emulator;

/// <summary>Two nodes' qubits after a swap, with their state at the swap's end.</summary>
internal struct FinishedPair
{
    public Swap Swap;
    public Correlations Initial;
    public Decay Suffered;
    public long SwapNs;
    public BellState BellState;
    public bool Exists;

    public readonly PairState State => new(BellState, new DecayingPair(Initial, Suffered));
}

/// <summary>
/// The finished pairs by id. Ids come in sequence and most pairs leave at once, so each takes the place that its id
/// names in a ring, and only a pair that outstays a whole turn of the ring moves to a dictionary.
/// </summary>
internal sealed class FinishedPairs
{
    private const int LargestRing = 1 << 16;

    private readonly Dictionary<long, FinishedPair> _lingering = [];
    private FinishedPair[] _recent = new FinishedPair[64];
    private int _displacedInTurn;
    private long _turn;

    public IEnumerable<FinishedPair> All() => _recent.Where(pair => pair.Exists).Concat(_lingering.Values);

    /// <summary>The place for a new pair, for the caller to fill.</summary>
    public ref FinishedPair Add(long id)
    {
        ref var place = ref PlaceOf(id);
        if (place.Exists)
        {
            place = ref MakeRoom(id);
        }

        place.Exists = true;
        return ref place;
    }

    /// <summary>A null reference if there is no such pair.</summary>
    public ref FinishedPair Find(long id)
    {
        ref var place = ref PlaceOf(id);
        return ref place.Exists && place.Swap.PairId == id
            ? ref place
            : ref CollectionsMarshal.GetValueRefOrNullRef(_lingering, id);
    }

    /// <summary>Removes a pair that <see cref="Find"/> has just given.</summary>
    public void Remove(ref FinishedPair pair)
    {
        pair.Exists = false;
        if (_lingering.Count > 0 && !Unsafe.AreSame(ref pair, ref PlaceOf(pair.Swap.PairId)))
        {
            _lingering.Remove(pair.Swap.PairId);
        }
    }

    // The ring is no larger than the traffic needs, so that it stays in the processor's cache.
    private ref FinishedPair MakeRoom(long id)
    {
        _lingering[PlaceOf(id).Swap.PairId] = PlaceOf(id);
        PlaceOf(id).Exists = false;
        var turn = id / _recent.Length;
        (_displacedInTurn, _turn) = (turn == _turn ? _displacedInTurn + 1 : 1, turn);
        if (_displacedInTurn > _recent.Length / 16 && _recent.Length < LargestRing)
        {
            var held = _recent;
            _recent = new FinishedPair[2 * held.Length];
            foreach (var pair in held.Where(pair => pair.Exists))
            {
                PlaceOf(pair.Swap.PairId) = pair;
            }
        }

        return ref PlaceOf(id);
    }

    private ref FinishedPair PlaceOf(long id) => ref _recent[(int)id & (_recent.Length - 1)];
}
