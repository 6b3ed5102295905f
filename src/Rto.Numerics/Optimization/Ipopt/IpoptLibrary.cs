using System.Runtime.InteropServices;
using System.Text;

namespace Rto.Numerics.Optimization.Ipopt;

/// <summary>Ipopt's C interface, in whichever version is installed.</summary>
/// <remarks>Its Bool is an int up to version 3.13 and a byte after. Reading only the low byte, and writing a whole int, suits both.</remarks>
internal sealed unsafe class IpoptLibrary(nint handle)
{
    private static readonly string[] Names =
        Environment.GetEnvironmentVariable("RTO_IPOPT") is { Length: > 0 } path ? [path]
        : OperatingSystem.IsWindows() ? ["ipopt-3.dll", "libipopt-3.dll", "ipopt.dll"]
        : OperatingSystem.IsMacOS() ? ["libipopt.3.dylib", "libipopt.dylib", "/opt/homebrew/lib/libipopt.dylib"]
        : ["libipopt.so.3", "libipopt.so.1", "libipopt.so"];

    private static readonly Lazy<IpoptLibrary?> Found = new(() => Names.Select(Load).FirstOrDefault(library => library is not null));

    /// <summary>Null if the system's loader finds none.</summary>
    public static IpoptLibrary? Installed => Found.Value;

    public static string Absence => $"Ipopt is not installed: {string.Join(" or ", Names)} cannot be loaded.";

    /// <summary>Zero if Ipopt refuses it. The callbacks are f, c, ∇f, J, H, and the one after each iteration.</summary>
    public nint Create(INonlinearProgram program, int jacobianEntries, ReadOnlySpan<nint> callbacks)
    {
        var create = (delegate* unmanaged<int, double*, double*, int, double*, double*, int, int, int, nint, nint, nint, nint, nint, nint>)
            Export("CreateIpoptProblem");
        fixed (double* lower = program.Lower, upper = program.Upper, rowLower = program.ConstraintLower, rowUpper = program.ConstraintUpper)
        {
            nint problem = create(
                program.Lower.Length, lower, upper, program.ConstraintLower.Length, rowLower, rowUpper,
                jacobianEntries, program.HessianPattern.Count, 0, callbacks[0], callbacks[1], callbacks[2], callbacks[3], callbacks[4]);
            if (problem != 0)
                ((delegate* unmanaged<nint, nint, byte>)Export("SetIntermediateCallback"))(problem, callbacks[5]);
            return problem;
        }
    }

    /// <summary>The value is an int, a double or a string, as the option's kind asks.</summary>
    public void Set(nint problem, string option, object value)
    {
        fixed (byte* name = Terminated(option), text = Terminated(value as string ?? ""))
        {
            byte accepted = value switch
            {
                int whole => ((delegate* unmanaged<nint, byte*, int, byte>)Export("AddIpoptIntOption"))(problem, name, whole),
                double number => ((delegate* unmanaged<nint, byte*, double, byte>)Export("AddIpoptNumOption"))(problem, name, number),
                _ => ((delegate* unmanaged<nint, byte*, byte*, byte>)Export("AddIpoptStrOption"))(problem, name, text),
            };
            if (accepted == 0)
                throw new NotSupportedException($"the installed Ipopt refuses the option {option} = {value}.");
        }
    }

    /// <summary>Returns Ipopt's status. The arrays hold the start going in, and the last iterate coming out.</summary>
    public int Solve(nint problem, double[] x, double[] multipliers, double[] lowerMultipliers, double[] upperMultipliers)
    {
        var solve = (delegate* unmanaged<nint, double*, double*, double*, double*, double*, double*, nint, int>)Export("IpoptSolve");

        // A warm start insists on an address for the multipliers even where there are no constraints.
        double objective;
        fixed (double* point = x, y = &MemoryMarshal.GetArrayDataReference(multipliers), below = lowerMultipliers, above = upperMultipliers)
            return solve(problem, point, null, &objective, y, below, above, 0);
    }

    public void Free(nint problem) => ((delegate* unmanaged<nint, void>)Export("FreeIpoptProblem"))(problem);

    private static IpoptLibrary? Load(string name) =>
        NativeLibrary.TryLoad(name, out nint loaded) && NativeLibrary.TryGetExport(loaded, "IpoptSolve", out _) ? new(loaded) : null;

    private static byte[] Terminated(string text) => Encoding.UTF8.GetBytes(text + '\0');

    private nint Export(string name) => NativeLibrary.GetExport(handle, name);
}
