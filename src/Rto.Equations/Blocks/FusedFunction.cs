using System.Runtime.CompilerServices;
using Rto.Equations.Code;
using Rto.Numerics.Dense;
using Rto.Numerics.Integration;
using Rto.Numerics.Sparse;

namespace Rto.Equations.Blocks;

/// <summary>
/// A small function of a value vector whose values and slopes come from one piece of code, with registers of its own. So what the
/// two have in common is computed once, and of its arguments only the states are read at each call. It is for one thread.
/// </summary>
internal sealed class FusedFunction : IOdeSystem
{
    private readonly Machine plain, withSlopes;

    /// <param name="call">The code. Its inputs are places in the value vector.</param>
    /// <param name="variables">The places that slopes are taken by, the states first.</param>
    /// <param name="states">The number of states.</param>
    public FusedFunction(KernelCall call, int[] variables, int states)
    {
        int[] places = [.. call.Arguments.Select(argument => argument.Input!.Value)];
        Dictionary<int, int> columnOf = variables.Index().ToDictionary(variable => variable.Item, variable => variable.Index);
        int[] columns = [.. places.Select(place => columnOf.GetValueOrDefault(place, -1))];
        DerivativeCode code = call.Kernel.ValuesAndJacobian(string.Concat(columns.Select(column => column < 0 ? Role.Fixed : Role.Variable)));
        int rows = call.Kernel.Values.Outputs.Length;
        (Pattern, Columns) = (CompressedRows.Of(new(rows, variables.Length, code.Rows, [.. code.Columns.Select(argument => columns[argument])])), variables.Length);
        int[] slopes = code.Tape.Outputs[rows..];
        Array.Sort([.. Pattern.PlaceOf], slopes);
        plain = new(call.Kernel.Values, places, columns, states, call.Kernel.Values.Outputs, []);
        withSlopes = new(code.Tape, places, columns, states, code.Tape.Outputs[..rows], slopes);
    }

    public CompressedRows Pattern { get; }

    public int Columns { get; }

    /// <summary>Takes every argument but the states, for the calls that follow.</summary>
    public void Hold(ReadOnlySpan<double> values)
    {
        plain.Hold(values);
        withSlopes.Hold(values);
    }

    public void Evaluate(ReadOnlySpan<double> x, Span<double> rates) => plain.Run(x, rates, default);

    public void Linearize(ReadOnlySpan<double> x, Span<double> rates, Span<double> slopes) => withSlopes.Run(x, rates, slopes);

    private sealed class Machine
    {
        private readonly Tape tape;
        private readonly double[] registers;
        private readonly (int Register, int From)[] held, moving;
        private readonly int[] valueRegisters, slopeRegisters;

        public Machine(Tape tape, int[] places, int[] columns, int states, int[] valueRegisters, int[] slopeRegisters)
        {
            (this.tape, this.valueRegisters, this.slopeRegisters, registers) = (tape, valueRegisters, slopeRegisters, new double[tape.Steps.Length]);
            ILookup<bool, (int Index, int Item)> isState = tape.Inputs.Index().ToLookup(input => columns[input.Item] >= 0 && columns[input.Item] < states);
            held = [.. isState[false].Select(input => (input.Index, places[input.Item]))];
            moving = [.. isState[true].Select(input => (input.Index, columns[input.Item]))];
        }

        public void Hold(ReadOnlySpan<double> values)
        {
            foreach ((int register, int place) in held)
                registers[register] = values[place];
        }

        public void Run(ReadOnlySpan<double> x, Span<double> values, Span<double> slopes)
        {
            Span<double> own = registers;
            foreach ((int register, int state) in moving)
                own[register] = x[state];
            tape.Run(own);
            Copy(own, valueRegisters, values);
            Copy(own, slopeRegisters, slopes);
        }

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        private static void Copy(ReadOnlySpan<double> from, ReadOnlySpan<int> which, Span<double> to)
        {
            to = to[..which.Length];
            for (int k = 0; k < to.Length; k++)
                to[k] = from.At(which.At(k));
        }
    }
}
