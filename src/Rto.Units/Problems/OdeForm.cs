using Rto.Equations.Code;
using Rto.Equations.Graphs;

namespace Rto.Units.Problems;

/// <summary>
/// A subsystem as x' = f(x, v) and y = h(x, v), with what feeds each connected input put in its place, so that nothing is left to solve for.
/// The inputs of both pieces of code are places.
/// </summary>
internal sealed record OdeForm(KernelCall Rates, KernelCall Outputs)
{
    /// <summary>Null if there is none: the subsystem has algebraic equations or a ring of connections, or depends on time.</summary>
    public static OdeForm? Of(Subsystem subsystem, IEnumerable<int> outputSlots)
    {
        if (subsystem.Unknowns.Length > subsystem.Differential + subsystem.Connected || subsystem.Disturbed.Length > 0)
            return null;
        (Flowsheet flowsheet, Graph open, Graph closed) = (subsystem.Flowsheet, new(), new());
        Dictionary<int, int> waiting = subsystem.Unknowns[subsystem.Differential..].ToDictionary(
            place => place, place => open.Import(flowsheet.Graph, [flowsheet.Connections[subsystem.Slots[place]].Node], slot => subsystem.Expand(open, slot))[0]);
        Dictionary<int, int> fed = [];
        int[] Close(ReadOnlySpan<int> nodes) => closed.Import(open, nodes, place => fed.TryGetValue(place, out int feed) ? feed : closed.Input(place));
        while (waiting.Count > 0)
        {
            int before = waiting.Count;
            foreach ((int place, int node) in waiting.Where(input => !open.InputsOf(input.Value).Any(waiting.ContainsKey)).ToList())
            {
                fed[place] = Close([node])[0];
                waiting.Remove(place);
            }
            if (waiting.Count == before)
                return null;
        }
        int[] rates = Close([.. subsystem.Sections.SelectMany(section =>
            open.Import(section.Template.Graph, [.. section.Template.Equations.Select(equation => equation.Node)], input => subsystem.Expand(open, section.Slot(input))))]);
        int[] outputs = Close([.. outputSlots.Select(slot => subsystem.Expand(open, slot))]);
        return closed.InputsOf([.. rates, .. outputs]).Contains(Subsystem.TimePlace)
            ? null
            : new(flowsheet.Kernels.Call(closed, rates, passLiterals: false), flowsheet.Kernels.Call(closed, outputs, passLiterals: false));
    }
}
