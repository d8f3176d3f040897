namespace QSwitch.Testing;

/// <summary>A delivered pair as it really was at its delivery, which only an emulator can know.</summary>
/// <param name="Nodes">The two nodes that hold its qubits, in the scenario's order.</param>
/// <param name="BellState">The Bell state that it is closest to.</param>
/// <param name="Fidelity">Its fidelity to that state.</param>
public sealed record PairTruth(IReadOnlyList<string> Nodes, Api.BellState BellState, double Fidelity);
