global using Lanes = System.Runtime.Intrinsics.Vector256<double>;
using System.Diagnostics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;

namespace Rto.Numerics.Dense;

/// <summary>
/// Groups of four numbers that are worked on together. The width is four on every processor, and no operation is fused or reordered,
/// so the bits are the same whether the runtime uses one instruction for a group, two or four.
/// </summary>
internal readonly struct LaneArray
{
    public const int Width = 4;

    private readonly double[] numbers;
    private readonly int first;

    /// <summary>No group straddles two cache lines.</summary>
    public LaneArray(int length)
    {
        numbers = GC.AllocateArray<double>(checked(Width * (length + 1)), pinned: true);
        (first, Length) = ((int)(-Marshal.UnsafeAddrOfPinnedArrayElement(numbers, 0) / sizeof(double) & (Width - 1)), length);
    }

    public int Length { get; private init; }

    public Span<Lanes> Span
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => MemoryMarshal.CreateSpan(ref Unsafe.As<double, Lanes>(ref Unsafe.Add(ref MemoryMarshal.GetArrayDataReference(numbers), first)), Length);
    }

    /// <summary>The start of this array, in the same memory.</summary>
    public LaneArray First(int length) => (uint)length <= (uint)Length ? this with { Length = length } : throw new ArgumentOutOfRangeException(nameof(length));
}

internal static class LaneSpans
{
    /// <summary>For a method that works on lanes. Those cannot be precompiled, and are a hundred times slower until they are optimized.</summary>
    public const MethodImplOptions Hot = MethodImplOptions.AggressiveOptimization;

    /// <summary>An element, without a bounds check.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static ref T At<T>(this ReadOnlySpan<T> span, int index)
    {
        Debug.Assert((uint)index < (uint)span.Length);
        return ref Unsafe.Add(ref MemoryMarshal.GetReference(span), (uint)index);
    }

    /// <summary>One number of a group, read from memory.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static ref double Lane(this ref Lanes group, int lane) => ref Unsafe.Add(ref Unsafe.As<Lanes, double>(ref group), lane & (LaneArray.Width - 1));

    /// <summary>As <c>Clear</c>, whose call costs more than the few groups of a small system do.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Zero(this Span<Lanes> groups)
    {
        foreach (ref Lanes group in groups)
            group = Lanes.Zero;
    }

    /// <summary>Puts each number in all the lanes of its group.</summary>
    [MethodImpl(Hot)]
    public static void Spread(this Span<Lanes> groups, ReadOnlySpan<double> numbers)
    {
        groups = groups[..numbers.Length];
        for (int i = 0; i < groups.Length; i++)
            groups[i] = Vector256.Create(numbers[i]);
    }

    /// <summary>Bit k is set if lane k of some group is not finite.</summary>
    [MethodImpl(Hot)]
    public static uint NotFinite(this ReadOnlySpan<Lanes> groups)
    {
        Lanes any = Lanes.Zero;
        foreach (Lanes group in groups)
            any |= group - group;
        return (~Vector256.Equals(any, Lanes.Zero)).ExtractMostSignificantBits();
    }
}
