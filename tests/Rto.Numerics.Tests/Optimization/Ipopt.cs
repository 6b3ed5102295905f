using System.Runtime.InteropServices;
using Rto.Numerics.Optimization;
using Rto.Numerics.Sparse;

namespace Rto.Numerics.Tests.Optimization;

internal sealed record IpoptResult(bool Solved, double Objective, double[] X, double[] Multipliers);

/// <summary>Ipopt through its C interface, as an independent solver of the same programs.</summary>
internal static unsafe class Ipopt
{
    public const string Library = "libipopt.so.1";
    public const string DebianPackage = "coinor-libipopt-dev";

    /// <summary>Ipopt's linear solver keeps global state: two solves at once crash the process.</summary>
    private static readonly Lock OneAtATime = new();
    private static INonlinearProgram current = null!;
    private static double[] unusedConstraints = [];
    private static double[] unusedGradient = [];
    private static double[] unusedJacobian = [];

    public static IpoptResult Solve(INonlinearProgram program, ReadOnlySpan<double> start)
    {
        var (n, m, entries) = (start.Length, program.JacobianPattern.Rows, program.JacobianPattern.Count);
        lock (OneAtATime)
        {
            (current, unusedConstraints, unusedGradient, unusedJacobian) = (program, new double[m], new double[n], new double[entries]);
            nint problem = CreateIpoptProblem(
                n, [.. program.Lower], [.. program.Upper], m,
                m == 0 ? null : [.. program.ConstraintLower], m == 0 ? null : [.. program.ConstraintUpper],
                entries, program.HessianPattern.Count, 0, &Objective, &Constraints, &Gradient, &Jacobian, &Hessian);
            if (problem == 0)
                throw new InvalidOperationException("Ipopt refused the problem.");

            // By default Ipopt widens all bounds by 1e-8, which shows in the sixth digit of some optima.
            bool accepted = AddIpoptIntOption(problem, [.. "print_level\0"u8], 0) != 0
                && AddIpoptStrOption(problem, [.. "sb\0"u8], [.. "yes\0"u8]) != 0
                && AddIpoptNumOption(problem, [.. "bound_relax_factor\0"u8], 1e-10) != 0;
            double[] x = [.. start];
            double[] multipliers = new double[m];
            int status = IpoptSolve(problem, x, 0, out double objective, multipliers, 0, 0, 0);
            FreeIpoptProblem(problem);
            return accepted
                ? new(status is 0 or 1, objective, x, multipliers)
                : throw new InvalidOperationException("Ipopt refused an option.");
        }
    }

    [UnmanagedCallersOnly]
    private static int Objective(int n, double* x, int isNew, double* value, nint data)
    {
        *value = current.Evaluate(new(x, n), unusedConstraints);
        return 1;
    }

    [UnmanagedCallersOnly]
    private static int Constraints(int n, double* x, int isNew, int m, double* values, nint data)
    {
        current.Evaluate(new(x, n), new(values, m));
        return 1;
    }

    [UnmanagedCallersOnly]
    private static int Gradient(int n, double* x, int isNew, double* values, nint data)
    {
        current.Derivatives(new(x, n), new(values, n), unusedJacobian);
        return 1;
    }

    [UnmanagedCallersOnly]
    private static int Jacobian(int n, double* x, int isNew, int m, int count, int* rows, int* columns, double* values, nint data)
    {
        if (values is null)
            Describe(current.JacobianPattern, rows, columns);
        else
            current.Derivatives(new(x, n), unusedGradient, new(values, count));
        return 1;
    }

    [UnmanagedCallersOnly]
    private static int Hessian(
        int n, double* x, int isNew, double factor, int m, double* y,
        int isNewY, int count, int* rows, int* columns, double* values, nint data)
    {
        if (values is null)
            Describe(current.HessianPattern, rows, columns);
        else
            current.Hessian(new(x, n), factor, new(y, m), new(values, count));
        return 1;
    }

    private static void Describe(SparsePattern pattern, int* rows, int* columns)
    {
        pattern.RowOf.CopyTo(new Span<int>(rows, pattern.Count));
        pattern.ColumnOf.CopyTo(new Span<int>(columns, pattern.Count));
    }

    [DllImport(Library)]
    private static extern nint CreateIpoptProblem(
        int n, double[] lower, double[] upper, int m, double[]? rowLower,
        double[]? rowUpper, int jacobianCount, int hessianCount, int firstIndex,
        delegate* unmanaged<int, double*, int, double*, nint, int> objective,
        delegate* unmanaged<int, double*, int, int, double*, nint, int> constraints,
        delegate* unmanaged<int, double*, int, double*, nint, int> gradient,
        delegate* unmanaged<int, double*, int, int, int, int*, int*, double*, nint, int> jacobian,
        delegate* unmanaged<int, double*, int, double, int, double*, int, int, int*, int*, double*, nint, int> hessian);

    [DllImport(Library)]
    private static extern int AddIpoptIntOption(nint problem, byte[] name, int value);

    [DllImport(Library)]
    private static extern int AddIpoptNumOption(nint problem, byte[] name, double value);

    [DllImport(Library)]
    private static extern int AddIpoptStrOption(nint problem, byte[] name, byte[] value);

    [DllImport(Library)]
    private static extern int IpoptSolve(
        nint problem, [In, Out] double[] x, nint constraints, out double objective,
        [Out] double[] multipliers, nint zLower, nint zUpper, nint data);

    [DllImport(Library)]
    private static extern void FreeIpoptProblem(nint problem);
}
