namespace QSwitch.Core;

/// <summary>
/// The exact maximum-weight b-matching of a general graph with edge capacities, by Anstee's method: solve with halves
/// allowed, round, and repair what each odd cycle lost with the blossom algorithm. All arithmetic is in whole numbers.
/// </summary>
internal sealed class BMatching
{
    private readonly FractionalMatching _fractional;
    private readonly BlossomMatching _blossoms = new();
    private Batch<Vertex> _vertices = new();
    private Batch<bool> _isHalf = new();
    private Batch<(int Edge, int End)> _units = new();

    public BMatching() => _fractional = new FractionalMatching(Graph);

    /// <summary>The problem. Weights are above 0. <see cref="Solve"/> may add a vertex and edges of its own at the end.</summary>
    public MatchingGraph Graph { get; } = new();

    /// <summary>Sets how often each edge is taken, at most <paramref name="limit"/> times in all.</summary>
    public void Solve(long limit)
    {
        Impose(limit);
        _fractional.Solve();
        Round();
        Repair();
    }

    /// <summary>A limit on the edges taken is a vertex that outbids them all for the capacity that must go unused.</summary>
    private void Impose(long limit)
    {
        var (vertices, capacity, heaviest) = (Graph.Capacities.Length, 0L, 0L);
        foreach (ref var own in Graph.Capacities)
        {
            capacity += own = Math.Min(own, limit);
        }

        foreach (ref var edge in Graph.Edges)
        {
            edge.Capacity = Math.Min(edge.Capacity, Math.Min(Graph.Capacities[edge.A], Graph.Capacities[edge.B]));
            heaviest = Math.Max(heaviest, edge.Weight);
        }

        if (capacity / 2 > limit)
        {
            var unused = Graph.AddVertex(capacity - 2 * limit);
            for (var vertex = 0; vertex < vertices; vertex++)
            {
                Graph.AddEdge(vertex, unused, heaviest + 1, Graph.Capacities[vertex]);
            }
        }
    }

    /// <summary>Rounds the halves down and up in turn along trails. Only a closed trail of odd length loses anything: one unit, at its start.</summary>
    private void Round()
    {
        _vertices.Clear();
        _isHalf.Clear();
        foreach (var capacity in Graph.Capacities)
        {
            _vertices.Add(new Vertex { Spare = capacity });
        }

        var vertices = _vertices.Items;
        for (var index = 0; index < Graph.Edges.Length; index++)
        {
            var (edge, halves) = (Graph.Edges[index], _fractional.Halves(index));
            Take(index, halves / 2);
            _isHalf.Add(halves % 2 == 1);
            vertices[edge.A].Halves += (int)(halves % 2);
            vertices[edge.B].Halves += (int)(halves % 2);
        }

        foreach (var openTrails in (ReadOnlySpan<bool>)[true, false])
        {
            for (var start = 0; start < vertices.Length; start++)
            {
                if (openTrails ? vertices[start].Halves % 2 == 1 : vertices[start].Halves > 0)
                {
                    RoundTrail(start);
                }
            }
        }
    }

    private void RoundTrail(int vertex)
    {
        for (var isUp = false; _vertices.Items[vertex].Halves > 0; isUp = !isUp)
        {
            var arc = Graph.Arcs.First(vertex);
            while (!_isHalf.Items[arc >> 1])
            {
                arc = Graph.Arcs.Next(arc);
            }

            _isHalf.Items[arc >> 1] = false;
            Take(arc >> 1, isUp ? 1 : 0);
            _vertices.Items[vertex].Halves--;
            _vertices.Items[vertex = Graph.Arcs.Head(arc)].Halves--;
        }
    }

    private void Take(int index, long count)
    {
        ref var edge = ref Graph.Edges[index];
        edge.Taken += count;
        _vertices.Items[edge.A].Spare -= count;
        _vertices.Items[edge.B].Spare -= count;
    }

    /// <summary>
    /// Each lost unit is made good by one alternating walk, which passes an edge at most twice. So only a few units of each
    /// edge can change, and those become an ordinary matching problem whose size does not depend on the capacities.
    /// </summary>
    private void Repair()
    {
        var (lostUnits, lostWeight) = (0L, 0L);
        for (var vertex = 0; vertex < _vertices.Count; vertex++)
        {
            lostUnits += _fractional.DoublePrice(vertex) > 0 ? _vertices.Items[vertex].Spare : 0;
            lostWeight += _fractional.DoublePrice(vertex) * _vertices.Items[vertex].Spare;
        }

        if (lostUnits == 0)
        {
            return;
        }

        AddVertexCopies(2 * lostUnits, lostWeight);
        _units.Clear();
        for (var index = 0; index < Graph.Edges.Length; index++)
        {
            var (taken, open) = UnitsInPlay(index, 2 * lostUnits, lostWeight);
            Graph.Edges[index].Taken -= taken;
            for (var unit = 0; unit < taken + open; unit++)
            {
                AddUnit(index, isTaken: unit < taken);
            }
        }

        _blossoms.Solve();
        foreach (var (edge, end) in _units.Items)
        {
            Graph.Edges[edge].Taken += _blossoms.MateOf(end) == end + 1 ? 0 : 1;
        }
    }

    /// <summary>By how much an edge's prices exceed its weight, doubled. Where this is not 0, changing the edge costs that much a unit.</summary>
    private long Surcharge(in MatchingEdge edge) => _fractional.DoublePrice(edge.A) + _fractional.DoublePrice(edge.B) - 2 * edge.Weight;

    // A change that costs all that rounding lost cannot be a gain.
    private (int Taken, int Open) UnitsInPlay(int index, long reach, long lostWeight)
    {
        ref var edge = ref Graph.Edges[index];
        var most = Math.Abs(Surcharge(edge)) is > 0 and var cost ? Math.Min(reach, (lostWeight - 1) / cost) : reach;
        return ((int)Math.Min(most, edge.Taken), (int)Math.Min(most, edge.Capacity - edge.Taken));
    }

    /// <summary>One copy of a vertex for each unit of its capacity in play. A copy left single forgoes the vertex's price.</summary>
    private void AddVertexCopies(long reach, long lostWeight)
    {
        var vertices = _vertices.Items;
        for (var index = 0; index < Graph.Edges.Length; index++)
        {
            var taken = UnitsInPlay(index, reach, lostWeight).Taken;
            vertices[Graph.Edges[index].A].Copies += taken;
            vertices[Graph.Edges[index].B].Copies += taken;
        }

        _blossoms.Clear();
        for (int index = 0, first = 0; index < vertices.Length; first += vertices[index++].Copies)
        {
            ref var vertex = ref vertices[index];
            vertex.Copies += (int)Math.Min(vertex.Spare, reach);
            vertex.FirstCopy = vertex.SingleCopy = first;
            for (var copy = 0; copy < vertex.Copies; copy++)
            {
                _blossoms.AddVertex(_fractional.DoublePrice(index));
            }
        }
    }

    /// <summary>A unit of an edge is two ends, matched to copies of its vertices if it is taken, and otherwise to each other.</summary>
    private void AddUnit(int index, bool isTaken)
    {
        var edge = Graph.Edges[index];
        var (endA, endB) = (AddEnd(edge.A, Math.Max(0, Surcharge(edge)), isTaken), AddEnd(edge.B, 0, isTaken));
        _blossoms.AddEdge(endA, endB, Math.Max(0, -Surcharge(edge)));
        _units.Add((index, endA));
        if (!isTaken)
        {
            _blossoms.Match(endA, endB);
        }
    }

    private int AddEnd(int index, long cost, bool isTaken)
    {
        ref var vertex = ref _vertices.Items[index];
        var end = _blossoms.AddVertex(BlossomMatching.Forbidden);
        for (var copy = 0; copy < vertex.Copies; copy++)
        {
            _blossoms.AddEdge(end, vertex.FirstCopy + copy, cost);
        }

        if (isTaken)
        {
            _blossoms.Match(end, vertex.SingleCopy++);
        }

        return end;
    }

    private struct Vertex
    {
        public long Spare;
        public int Halves;
        public int Copies;
        public int FirstCopy;
        public int SingleCopy;
    }
}
