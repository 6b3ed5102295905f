using System.Globalization;
using System.Text.Json.Nodes;
using Rto.Coordinator.Optimizing;
using Rto.Numerics.Optimization;
using Rto.Numerics.Optimization.Ipopt;
using Rto.Studies;
using Rto.Units;
using Rto.Units.Definitions;
using Rto.Units.Problems;

namespace Rto.Benchmarks;

/// <summary>
/// Solvers in turn on a study's economic program: cold from the steady state, and warm after each parameter has moved by 1%.
/// The arguments are a study with its changes, as <c>site,N=100</c>; the number of rounds; and the solvers, each <c>builtin</c> or
/// <c>ipopt</c> with its options, as <c>ipopt,mu_strategy=adaptive</c>. Times are the processor's, for one solve.
/// </summary>
internal sealed class SolverRace : IMeasurement
{
    /// <summary>A solve is repeated until it has taken this long. The first round is longer and is not reported: it lets the JIT finish.</summary>
    private const double Seconds = 0.1, SettlingSeconds = 1;

    /// <summary>The program, its steady state, and its values once the parameters have moved.</summary>
    public static (EconomicProgram Program, double[] Start, double[] Moved) Pose(EconomicModel model)
    {
        SteadyProblem steady = new(model.Plant);
        steady.SolveOrThrow("the model");
        EconomicProgram program = new(model, steady.Values);
        double[] moved = [.. steady.Values];
        Random random = new(1);
        foreach (int slot in model.Plant.Slots.Skip(1).Where(slot => model.Plant.Flowsheet.VariableAt(slot).Kind == VariableKind.Parameter))
            moved[slot] *= random.Next(2) == 0 ? 0.99 : 1.01;
        return (program, steady.Values.Gather(program.Variables), moved);
    }

    public JsonObject Take(string[] arguments)
    {
        string[] named = arguments[0].Split(',');
        (EconomicProgram program, double[] start, double[] moved) = Pose(Study.Load(named[0], named[1..]).EconomicModel);
        double[] nominal = [.. program.Values];
        JsonObject rounds = new(arguments[2..].Select(name => KeyValuePair.Create<string, JsonNode?>(name, new JsonArray())));
        for (int round = 0; round <= int.Parse(arguments[1], CultureInfo.InvariantCulture); round++)
        {
            foreach (string name in round == 0 ? arguments[2..3] : arguments[2..])
            {
                INlpSolver solver = null!;
                double least = round == 0 ? SettlingSeconds : Seconds;
                nominal.CopyTo(program.Values, 0);
                (NlpResult optimum, JsonObject cold) = Time(() => (solver = Create(name, program)).Solve(start), least);
                moved.CopyTo(program.Values, 0);
                JsonObject warm = Time(() => solver.Solve(optimum.Point), least).Figures;
                if (round > 0)
                    rounds[name]!.AsArray().Add(new JsonObject { ["cold"] = cold, ["warm"] = warm });
            }
        }
        return rounds;
    }

    private static INlpSolver Create(string name, INonlinearProgram program) => name == SolverChoice.OwnName
        ? new InteriorPoint(program)
        : new IpoptSolver(program) { Tuning = [.. name.Split(',').Skip(1).Select(option => option.Split('=')).Select(Option)] };

    private static (string, object) Option(string[] pair) =>
        int.TryParse(pair[1], CultureInfo.InvariantCulture, out int whole) ? (pair[0], whole)
        : double.TryParse(pair[1], CultureInfo.InvariantCulture, out double number) ? (pair[0], number)
        : (pair[0], pair[1]);

    private static (NlpResult Result, JsonObject Figures) Time(Func<NlpResult> solve, double least)
    {
        (TimeSpan began, long allocated) = (Environment.CpuUsage.TotalTime, GC.GetAllocatedBytesForCurrentThread());
        for (int count = 1; ; count++)
        {
            NlpResult result = solve();
            if ((Environment.CpuUsage.TotalTime - began).TotalSeconds is var seconds && seconds < least)
                continue;
            return (result, new()
            {
                ["seconds"] = seconds / count,
                ["bytes"] = (GC.GetAllocatedBytesForCurrentThread() - allocated) / count,
                ["optimal"] = result.Status == NlpStatus.Optimal,
                ["objective"] = result.Objective,
                ["iterations"] = result.Iterations,
            });
        }
    }
}
