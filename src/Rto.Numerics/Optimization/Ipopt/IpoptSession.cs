using System.Runtime.ExceptionServices;
using System.Runtime.InteropServices;
using Rto.Numerics.Sparse;

namespace Rto.Numerics.Optimization.Ipopt;

/// <summary>One call of Ipopt, and the callbacks that serve it. They answer 0 where the program is not finite, and Ipopt then shortens its step.</summary>
internal sealed unsafe class IpoptSession(INonlinearProgram program, CancellationToken cancel)
{
    /// <summary>Ipopt's linear solver keeps global state: two solves at once crash the process.</summary>
    private static readonly SemaphoreSlim OneAtATime = new(1);

    private static readonly nint[] Callbacks =
    [
        (nint)(delegate* unmanaged<int, double*, byte, double*, nint, int>)&Objective,
        (nint)(delegate* unmanaged<int, double*, byte, int, double*, nint, int>)&Constraints,
        (nint)(delegate* unmanaged<int, double*, byte, double*, nint, int>)&Gradient,
        (nint)(delegate* unmanaged<int, double*, byte, int, int, int*, int*, double*, nint, int>)&Jacobian,
        (nint)(delegate* unmanaged<int, double*, byte, double, int, double*, byte, int, int*, int*, double*, nint, int>)&Hessian,
        (nint)(delegate* unmanaged<int, int, double, double, double, double, double, double, double, double, int, nint, int>)&Iterated,
    ];

    private static IpoptSession? current;

    private readonly INonlinearProgram program = program;
    private readonly double[] constraints = new double[program.ConstraintLower.Length];
    private readonly double[] gradient = new double[program.Lower.Length];

    /// <summary>Ipopt refuses constraints with no entry at all, so those get one that is zero.</summary>
    private readonly double[] jacobian = new double[Math.Max(program.JacobianPattern.Count, Math.Min(1, program.ConstraintLower.Length))];
    private double objective;
    private bool hasValues, hasSlopes;

    /// <summary>An exception that left a callback would abort the process, so it waits here until Ipopt has returned.</summary>
    private ExceptionDispatchInfo? failure;

    public int Iterations { get; private set; }

    private bool GoesOn => failure is null && !cancel.IsCancellationRequested;

    /// <inheritdoc cref="IpoptLibrary.Solve"/>
    public int Run(IEnumerable<(string Name, object Value)> options, double[] x, double[] multipliers, double[] lowerMultipliers, double[] upperMultipliers)
    {
        IpoptLibrary library = IpoptLibrary.Installed ?? throw new DllNotFoundException(IpoptLibrary.Absence);
        OneAtATime.Wait(cancel);
        nint problem = 0;
        try
        {
            current = this;
            problem = library.Create(program, jacobian.Length, Callbacks);
            if (problem == 0)
                throw new NotSupportedException("Ipopt refuses the problem.");
            foreach ((string name, object value) in options)
                library.Set(problem, name, value);
            int status = library.Solve(problem, x, multipliers, lowerMultipliers, upperMultipliers);
            failure?.Throw();
            cancel.ThrowIfCancellationRequested();
            return status;
        }
        finally
        {
            if (problem != 0)
                library.Free(problem);
            current = null;
            OneAtATime.Release();
        }
    }

    [UnmanagedCallersOnly]
    private static int Objective(int n, double* x, byte isNew, double* value, nint data) =>
        current!.TryUpdate(new(x, n), isNew, slopes: false) ? Give([current.objective], value) : 0;

    [UnmanagedCallersOnly]
    private static int Constraints(int n, double* x, byte isNew, int m, double* values, nint data) =>
        current!.TryUpdate(new(x, n), isNew, slopes: false) ? Give(current.constraints, values) : 0;

    [UnmanagedCallersOnly]
    private static int Gradient(int n, double* x, byte isNew, double* values, nint data) =>
        current!.TryUpdate(new(x, n), isNew, slopes: true) ? Give(current.gradient, values) : 0;

    [UnmanagedCallersOnly]
    private static int Jacobian(int n, double* x, byte isNew, int m, int count, int* rows, int* columns, double* values, nint data) =>
        rows is not null ? Describe(current!.program.JacobianPattern, new(rows, count), new(columns, count))
        : current!.TryUpdate(new(x, n), isNew, slopes: true) ? Give(current.jacobian, values) : 0;

    [UnmanagedCallersOnly]
    private static int Hessian(
        int n, double* x, byte isNew, double factor, int m, double* y, byte isNewY, int count, int* rows, int* columns, double* values, nint data) =>
        rows is not null ? Describe(current!.program.HessianPattern, new(rows, count), new(columns, count))
        : current!.TryHessian(new(x, n), isNew, factor, new(y, m), new(values, count)) ? 1 : 0;

    [UnmanagedCallersOnly]
    private static int Iterated(
        int phase, int iteration, double f, double primal, double dual, double mu, double step, double shift, double dualLength, double length, int trials, nint data)
    {
        current!.Iterations = iteration;
        return current.GoesOn ? 1 : 0;
    }

    private static int Give(ReadOnlySpan<double> values, double* to)
    {
        values.CopyTo(new(to, values.Length));
        return Vectors.AreFinite(values) ? 1 : 0;
    }

    private static int Describe(SparsePattern pattern, Span<int> rows, Span<int> columns)
    {
        rows.Clear();
        columns.Clear();
        return pattern.RowOf.AsSpan().TryCopyTo(rows) && pattern.ColumnOf.AsSpan().TryCopyTo(columns) ? 1 : 0;
    }

    /// <summary>The program gives f with c, and ∇f with J. Ipopt asks for each apart, so a pair is kept until x changes.</summary>
    private bool TryUpdate(ReadOnlySpan<double> x, byte isNew, bool slopes)
    {
        if (isNew != 0)
            hasValues = hasSlopes = false;
        try
        {
            if (!GoesOn)
                return false;
            if (slopes && !hasSlopes)
                Differentiate(x);
            else if (!slopes && !hasValues)
                Evaluate(x);
            return true;
        }
        catch (Exception error)
        {
            failure = ExceptionDispatchInfo.Capture(error);
            return false;
        }
    }

    /// <summary>A constraint with no bound need not be finite.</summary>
    private void Evaluate(ReadOnlySpan<double> x)
    {
        (objective, hasValues) = (program.Evaluate(x, constraints), true);
        for (int i = 0; i < constraints.Length; i++)
        {
            if (!double.IsFinite(constraints[i]) && IsIdle(i))
                constraints[i] = 0;
        }
    }

    /// <summary>Nor need its slopes be, or those along a fixed variable.</summary>
    private void Differentiate(ReadOnlySpan<double> x)
    {
        SparsePattern pattern = program.JacobianPattern;
        program.Derivatives(x, gradient, jacobian.AsSpan(0, pattern.Count));
        hasSlopes = true;
        for (int j = 0; j < gradient.Length; j++)
        {
            if (!double.IsFinite(gradient[j]) && IsFixed(j))
                gradient[j] = 0;
        }
        for (int k = 0; k < pattern.Count; k++)
        {
            if (!double.IsFinite(jacobian[k]) && (IsFixed(pattern.ColumnOf[k]) || IsIdle(pattern.RowOf[k])))
                jacobian[k] = 0;
        }
    }

    /// <summary>An entry that is not finite is taken as zero, which costs speed but not correctness.</summary>
    private bool TryHessian(ReadOnlySpan<double> x, byte isNew, double factor, ReadOnlySpan<double> multipliers, Span<double> values)
    {
        if (isNew != 0)
            hasValues = hasSlopes = false;
        try
        {
            if (!GoesOn)
                return false;
            program.Hessian(x, factor, multipliers, values);
            foreach (ref double value in values)
                value = double.IsFinite(value) ? value : 0;
            return true;
        }
        catch (Exception error)
        {
            failure = ExceptionDispatchInfo.Capture(error);
            return false;
        }
    }

    private bool IsFixed(int variable) => program.Lower[variable] == program.Upper[variable];

    private bool IsIdle(int row) => double.IsInfinity(program.ConstraintLower[row]) && double.IsInfinity(program.ConstraintUpper[row]);
}
