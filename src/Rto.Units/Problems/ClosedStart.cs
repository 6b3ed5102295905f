using Rto.Units.Simulation;

namespace Rto.Units.Problems;

/// <summary>Works out how a flowsheet with control loops stands at time 0.</summary>
internal static class ClosedStart
{
    /// <summary>
    /// Gives each set-point that has no value that of its variable at rest under the given inputs, so that closing the loop changes nothing.
    /// Then finds <see cref="Flowsheet.Rest"/>. A plant that starts steady gets the inputs that its controllers have there.
    /// </summary>
    public static void Settle(Flowsheet flowsheet, PlantStart start)
    {
        if (flowsheet.Controllers.IsEmpty)
            return;
        ControlLoop[] unset = [.. flowsheet.Loops.Values.Where(loop => flowsheet.VariableAt(loop.SetPoint).ValueAt is null && !flowsheet.Disturbances.ContainsKey(loop.SetPoint))];
        if (unset.Length > 0)
        {
            HashSet<Section> open = [.. unset.Select(loop => flowsheet.SectionOf(loop.SetPoint))];
            Subsystem partly = new(flowsheet, [.. flowsheet.Sections, .. flowsheet.Controllers.Where(controller => !open.Contains(controller))]);
            // A tank's level has no steady state in open loop. Its start then serves.
            flowsheet.Rest = Solve(partly);
            double[] values = flowsheet.Rest ?? BySlot(partly, partly.NewValues());
            foreach (ControlLoop loop in unset)
                flowsheet.Values[loop.SetPoint] = values[loop.Controlled];
        }
        double[]? rest = Solve(new(flowsheet, [.. flowsheet.Sections, .. flowsheet.Controllers]));
        int[] inputs = [.. flowsheet.Loops.Values.Select(loop => loop.Manipulated)];
        flowsheet.Rest = rest is not null && inputs.All(slot => flowsheet.Lower[slot] <= rest[slot] && rest[slot] <= flowsheet.Upper[slot]) ? rest : null;
        if (start == PlantStart.Steady && flowsheet.Rest is not null)
            flowsheet.Values.Scatter(inputs, flowsheet.Rest.Gather(inputs));
    }

    private static double[]? Solve(Subsystem subsystem) => new SteadyProblem(subsystem) is var steady && steady.Solve() is null ? BySlot(subsystem, steady.Values) : null;

    private static double[] BySlot(Subsystem subsystem, double[] values)
    {
        double[] all = [.. subsystem.Flowsheet.Values];
        foreach ((int slot, double value) in subsystem.Everything(values))
            all[slot] = value;
        return all;
    }
}
