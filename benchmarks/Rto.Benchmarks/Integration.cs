using System.Globalization;
using System.Runtime.InteropServices;
using System.Text.Json.Nodes;
using Rto.Numerics.Integration;
using Rto.Studies;
using Rto.Units;
using Rto.Units.Problems;

namespace Rto.Benchmarks;

/// <summary>
/// Our side of integration.py. The arguments are a study, its parameters, then for each case "FOLDER MODE SAMPLES EVERY COLUMNS RTOL...",
/// which mean what they do to peers/cvodes.c.
/// </summary>
internal sealed class Integration : IMeasurement
{
    public JsonObject Take(string[] arguments)
    {
        Subsystem plant = Study.Load(arguments[0]).WholePlant;
        string[] names = [.. plant.Slots.Select((_, place) => place == Subsystem.TimePlace ? "t" : plant.NameAt(place))];
        int[] parameters = [.. arguments[1].Split(',').Select(name => Array.IndexOf(names, name))];
        Run[][] cases = [.. arguments[2..].Select(text => text.Split(' ')).Select(words =>
            words[5..].Select((tolerance, k) => new Run(plant, parameters, words, Number(tolerance), $"{words[0]}/{k}.bin")).ToArray())];

        // Until the runtime has optimized the code and the equations are compiled.
        for (TimeSpan began = Environment.CpuUsage.TotalTime; (Environment.CpuUsage.TotalTime - began).TotalSeconds < 1.5;)
            Array.ForEach(cases, runs => runs[0].Once());
        return new() { ["seconds"] = new JsonArray([.. cases.Select(runs => new JsonArray([.. runs.Select(run => (JsonNode)run.BestSeconds())]))]) };
    }

    private static double Number(string text) => double.Parse(text, CultureInfo.InvariantCulture);

    private sealed class Run
    {
        private readonly DynamicProblem problem;
        private readonly string path;
        private readonly int samples, every, columns, startColumns;
        private readonly int[] states;
        private readonly double[] values, state, sensitivities, outputs, times;
        private readonly Readout? readout;

        public Run(Subsystem plant, int[] parameters, string[] words, double tolerance, string path)
        {
            (this.path, samples, every, states) = (path, (int)Number(words[2]), (int)Number(words[3]), plant.Unknowns[..plant.Differential]);
            startColumns = words[4] == "all" ? states.Length : 0;
            columns = words[4] == "none" ? 0 : startColumns + parameters.Length;
            problem = new(plant, new(tolerance, 0.01 * tolerance), columns > 0 ? parameters : null);
            (values, state) = ([.. problem.Values], StateCodec.Save(problem));
            (sensitivities, outputs) = (new double[states.Length * columns], new double[samples / every * states.Length * (1 + columns)]);
            times = [.. Enumerable.Range(1, samples / every).Select(k => (double)k * every)];
            readout = words[1] == "free" && columns == 0 ? new(plant.Unknowns.Length, times.Length) : null;
        }

        /// <summary>The least processor time, of as many runs as peers/cvodes.c takes.</summary>
        public double BestSeconds()
        {
            double best = double.PositiveInfinity;
            for (double spent = 0, runs = 0, seconds; spent < (runs < 3 ? 0.06 : 0.01); spent += seconds, runs++)
                best = Math.Min(best, seconds = Once());
            File.WriteAllBytes(path, MemoryMarshal.AsBytes(outputs.AsSpan()));
            return best;
        }

        /// <summary>Each output is the states, then the sensitivities by rows.</summary>
        public double Once()
        {
            values.CopyTo(problem.Values, 0);
            StateCodec.Load(problem, state);
            TimeSpan began = Environment.CpuUsage.TotalTime;
            if (readout is null)
                StopAtEach();
            else
                Interpolate(readout);
            return (Environment.CpuUsage.TotalTime - began).TotalSeconds;
        }

        private void Interpolate(Readout readings)
        {
            if (problem.Read(0, times, readings, default) is { } failure)
                throw new NoSolutionException(failure);
            for (int k = 0; k < times.Length; k++)
                readings[k][..states.Length].CopyTo(outputs.AsSpan(k * states.Length));
        }

        private void StopAtEach()
        {
            Span<double> rest = outputs;
            for (int from = 0; from < samples; from += every)
            {
                if (from == 0 || startColumns > 0)
                    Array.Clear(sensitivities);
                for (int i = 0; i < startColumns; i++)
                    sensitivities[(i * columns) + i] = 1;
                if (problem.Advance(from, from + every, sensitivities) is { } failure)
                    throw new NoSolutionException(failure);
                problem.Values.Gather(states, rest);
                sensitivities.CopyTo(rest[states.Length..]);
                rest = rest[(states.Length + sensitivities.Length)..];
            }
        }
    }
}
